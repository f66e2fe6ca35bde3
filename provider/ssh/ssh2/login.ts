import type { Duplex } from "node:stream";
import { type AnyAuthMethod, Client } from "ssh2";
import type { TtysError } from "../../format/errors";
import { printable } from "../../format/text";
import { noAnswer } from "../dial";
import { noCommonAlgorithm, turnedAwayIn, Unreachable } from "../errors";
import { type Attempt, KEEPALIVE_SECONDS } from "../link";
import { algorithmsFor } from "./algorithms";
import { Methods } from "./methods";

const MOST_HEARD = 256;

/** Does the SSH handshake over `socket`. */
export function logIn(socket: Duplex, { endpoint, credentials, hostKeys }: Attempt): Promise<Client> {
  const methods = new Methods(endpoint, credentials);
  let refusal: TtysError | undefined;
  let heard = "";

  return new Promise((resolve, reject) => {
    const client = new Client();
    const fail = ({ message, level, code }: { message: string; level?: string; code?: unknown }): void => {
      if (refusal) reject(refusal);
      else if (level === "client-authentication" || /authentication failures/i.test(message)) reject(methods.refusal());
      else if (/no matching/i.test(message)) reject(noCommonAlgorithm(message));
      else reject(notReached(message, code, heard));
    };
    // This listener stays for good: ssh2 can emit an error twice, and an unheard one ends the process.
    client.on("error", (error) => {
      if (error.level !== "agent") fail(error);
    });
    client.on("close", () => fail({ message: "the connection was closed during the login" }));
    client.on("ready", () => resolve(client));
    client.connect({
      sock: socket,
      username: endpoint.user,
      readyTimeout: 0,
      keepaliveInterval: KEEPALIVE_SECONDS * 1000,
      algorithms: algorithmsFor(endpoint.config, hostKeys.preferredTypes),
      hostVerifier: (key: Buffer) => {
        refusal = hostKeys.check(key);
        return refusal === undefined;
      },
      authHandler: (reported, _partial, next) =>
        (next as (method: AnyAuthMethod | false) => void)(methods.next(reported ?? null)),
    });

    // ssh2 reports what came before the greeting only once a greeting has followed.
    socket.on("data", function listen(chunk: Buffer) {
      heard += chunk.toString("latin1", 0, MOST_HEARD);
      if (heard.length >= MOST_HEARD) socket.off("data", listen);
    });

    const { connectTimeout } = endpoint;
    if (!connectTimeout) return;
    const timer = setTimeout(() => reject(noAnswer(connectTimeout)), connectTimeout * 1000);
    for (const event of ["data", "close"]) socket.once(event, () => clearTimeout(timer));
  });
}

/** `heard` is the start of what the server sent. */
function notReached(message: string, code: unknown, heard: string): Unreachable {
  if (code === "ENOTFOUND") return new Unreachable(printable(message), "no-such-name");
  const dropped = heard === "" && /ECONNRESET|EPIPE|before handshake|was closed/.test(message);
  return turnedAwayIn(heard) ?? new Unreachable(printable(message), dropped ? "dropped" : undefined);
}
