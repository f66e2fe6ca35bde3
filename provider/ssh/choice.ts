// Which transport `auto` takes. It decides before it logs in, since a server counts every login that it refuses.
import { execFile } from "node:child_process";
import { connect } from "node:net";
import { TtysError } from "../format/errors";
import type { Credentials } from "./credentials";
import type { Endpoint } from "./endpoint";
import { AUTH_FAILED, HANDSHAKE } from "./errors";
import type { HostKeys } from "./host-keys";
import { hasSsh } from "./ssh-config";

export type TransportName = "ssh2" | "openssh";

/** Options of ssh that decide whether a login works or is trusted, and that ssh2 has no match for. */
const ONLY_SSH = [
  "bindaddress",
  "bindinterface",
  "certificatefile",
  "hostbasedauthentication",
  "knownhostscommand",
  "nohostauthenticationforlocalhost",
  "pkcs11provider",
  "proxyusefdpass",
  "revokedhostkeys",
  "verifyhostkeydns",
];

/** Whether an ssh of the user's is logged in to the host, and shares its connection. */
export function hasLiveMaster({ controlPath, transport }: Endpoint): Promise<boolean> | false {
  if (!controlPath || transport === "ssh2") return false;
  return new Promise((resolve) => {
    const socket = connect({ path: controlPath }, () => {
      socket.destroy();
      resolve(true);
    }).on("error", () => resolve(false));
  });
}

export async function firstChoice(
  endpoint: Endpoint,
  credentials: Credentials,
  hostKeys: HostKeys,
): Promise<TransportName> {
  if (endpoint.transport === "openssh" && !hasSsh()) {
    throw new TtysError(
      "no-ssh",
      "the transport is openssh, and there is no ssh on PATH. Install it, or change `transport`.",
    );
  }
  if (endpoint.transport !== "auto") return endpoint.transport;
  const { config } = endpoint;
  const needsSsh =
    hostKeys.hasAuthority ||
    ONLY_SSH.some((keyword) => config.isChanged(keyword)) ||
    credentials.keys.some(({ own, onlySsh }) => own && onlySsh) ||
    (await hasLiveMaster(endpoint)) ||
    (!hasOwn(credentials) && (await sshHasMore(endpoint, credentials)));
  return needsSsh && hasSsh() ? "openssh" : "ssh2";
}

/** After ssh2 has failed, the credentials with which ssh may yet get in, if there are any. */
export async function secondChance(
  endpoint: Endpoint,
  credentials: Credentials,
  error: unknown,
): Promise<Credentials | undefined> {
  if (endpoint.transport !== "auto" || !(error instanceof TtysError) || !hasSsh()) return undefined;
  // No login has been tried when the two sides cannot agree on algorithms.
  if (error.code === HANDSHAKE) return credentials;
  if (error.code !== AUTH_FAILED || !(await sshHasMore(endpoint, credentials))) return undefined;
  return { ...credentials, keys: credentials.keys.filter(({ own }) => !own), passwords: [] };
}

function hasOwn({ keys, passwords }: Credentials): boolean {
  return passwords.length > 0 || keys.some(({ own, key }) => own && key);
}

let ticket: Promise<boolean> | undefined;

async function sshHasMore({ config }: Endpoint, { keys }: Credentials): Promise<boolean> {
  if (keys.some(({ onlySsh }) => onlySsh)) return true;
  // Several systems turn GSSAPI on for everyone, so only a Kerberos ticket shows that it is in use.
  if (!config.isOn("gssapiauthentication")) return false;
  ticket ??= new Promise((resolve) => execFile("klist", ["-s"], { timeout: 5000 }, (error) => resolve(!error)));
  return ticket;
}
