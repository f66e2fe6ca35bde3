import type { Duplex } from "node:stream";
import { type AnyAuthMethod, Client, type ServerHostKeyAlgorithm } from "ssh2";
import { TtysError } from "../format/errors";
import { printable } from "../format/text";
import { type Credentials, credentialsFor } from "./credentials";
import type { Endpoint } from "./endpoint";
import { AUTH_FAILED, Unreachable } from "./errors";
import type { HostKeys } from "./known-hosts";

const KEEPALIVE_MS = 10_000;

/** Each signature algorithm, with the type of key that it belongs to. */
const HOST_KEY_ALGORITHMS: readonly (readonly [ServerHostKeyAlgorithm, string])[] = [
  ["ssh-ed25519", "ssh-ed25519"],
  ["ecdsa-sha2-nistp256", "ecdsa-sha2-nistp256"],
  ["ecdsa-sha2-nistp384", "ecdsa-sha2-nistp384"],
  ["ecdsa-sha2-nistp521", "ecdsa-sha2-nistp521"],
  ["rsa-sha2-512", "ssh-rsa"],
  ["rsa-sha2-256", "ssh-rsa"],
  ["ssh-rsa", "ssh-rsa"],
];

/** Does the SSH handshake over `socket`. Only an {@link Unreachable} from it is worth another try. */
export function logIn(socket: Duplex, endpoint: Endpoint, hostKeys: HostKeys): Promise<Client> {
  const credentials = credentialsFor(endpoint);
  const waiting = [...credentials.attempts];
  const tried = new Set<string>();
  let offered: readonly string[] = [];
  let asked = false;
  let refusal: TtysError | undefined;

  const nextMethod = (methods: readonly string[] | null): AnyAuthMethod | false => {
    offered = methods ?? offered;
    // Keys are tried unasked, which saves a round trip. A password goes only to a server that takes one.
    const accepts = (type: string): boolean =>
      (methods ?? ["publickey"]).includes(type === "agent" ? "publickey" : type);
    const index = waiting.findIndex(({ method }) => accepts(method.type));
    const [attempt] = index < 0 ? [] : waiting.splice(index, 1);
    if (attempt) tried.add(attempt.source);
    if (attempt || methods || asked) return attempt?.method ?? false;
    asked = true;
    return { type: "none", username: endpoint.user };
  };

  return new Promise((resolve, reject) => {
    const client = new Client();
    const fail = (message: string, level?: string): void => {
      const denied = level === "client-authentication" || /authentication failures/i.test(message);
      if (refusal) reject(refusal);
      else if (denied) reject(authFailure(endpoint, credentials, tried, offered));
      else if (/no matching/i.test(message))
        reject(new TtysError("handshake", `${message}. Enable current algorithms in its sshd_config.`));
      else reject(new Unreachable(printable(message)));
    };
    // This listener stays for good: ssh2 can emit an error twice, and an unheard one ends the process.
    client.on("error", (error) => {
      if (error.level !== "agent") fail(error.message, error.level);
    });
    client.on("close", () => fail("the connection was closed during the login"));
    client.on("ready", () => resolve(client));

    const preferred = new Set(hostKeys.preferredTypes);
    const algorithms = HOST_KEY_ALGORITHMS.toSorted(
      ([, a], [, b]) => Number(preferred.has(b)) - Number(preferred.has(a)),
    );
    client.connect({
      sock: socket,
      username: endpoint.user,
      readyTimeout: 0,
      keepaliveInterval: KEEPALIVE_MS,
      algorithms: { serverHostKey: algorithms.map(([algorithm]) => algorithm) },
      hostVerifier: (key: Buffer) => {
        refusal = hostKeys.check(key);
        return refusal === undefined;
      },
      authHandler: (methods, _partial, next) =>
        (next as (method: AnyAuthMethod | false) => void)(nextMethod(methods ?? null)),
    });
  });
}

function authFailure(
  { user }: Endpoint,
  { unusable }: Credentials,
  tried: Set<string>,
  offered: readonly string[],
): TtysError {
  const parts = [
    `the login as ${user} was refused.`,
    tried.size > 0 ? `Tried: ${[...tried].join(", ")}.` : "There was no key, agent or password to try.",
    ...unusable.map((reason) => `Note: ${reason}.`),
    ...(offered.length > 0 ? [`The server takes: ${printable(offered.join(", "))}.`] : []),
    "Check `user`, and load a key into the agent, or set `privateKeyPath` or BSD_TTYS_PASSWORD.",
  ];
  return new TtysError(AUTH_FAILED, parts.join(" "));
}
