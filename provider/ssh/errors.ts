// The failures that both transports report in the same words.
import { TtysError } from "../format/errors";
import { printable } from "../format/text";

/** The host could not be reached, or stopped answering. It says nothing about what is on the host. */
export class Unreachable extends TtysError {
  constructor(
    message: string,
    /**
     * `lost`: a connection that had worked broke. `no-such-name`: another try would not help.
     * `turned-away`: sshd said that it takes no login now. `dropped`: the server hung up before it greeted us.
     */
    readonly reason?: "lost" | "no-such-name" | "turned-away" | "dropped",
  ) {
    super("unreachable", message);
  }

  override at(place: string): Unreachable {
    return new Unreachable(`${place}: ${this.message}`, this.reason);
  }
}

export const AUTH_FAILED = "auth-failed";
export const HANDSHAKE = "handshake";

export const connectionLost = (): Unreachable => new Unreachable("the connection was lost.", "lost");

/** What sshd sends in place of its greeting. From 9.8 on, the first stands for both a penalty and MaxStartups. */
export function turnedAwayIn(heard: string): Unreachable | undefined {
  const words = /Not allowed at this time|Exceeded MaxStartups/.exec(heard)?.[0];
  return words ? new Unreachable(`sshd says: ${words}`, "turned-away") : undefined;
}

export const noSession = (): TtysError =>
  new TtysError("no-session", "sshd refuses to open a session. Check MaxSessions in its sshd_config.");

export function loginRefused(user: string, tried: Iterable<string>, notes: readonly string[], methods = ""): TtysError {
  const sources = [...new Set(tried)].join(", ");
  const parts = [
    `the login as ${user} was refused.`,
    sources ? `Tried: ${sources}.` : "There was no key, agent or password to try.",
    ...notes.map((note) => `Note: ${note}.`),
    ...(methods ? [`The server takes: ${methods.replaceAll(",", ", ")}.`] : []),
    "Check `user`, and load a key into the agent, or set `privateKeyPath` or BSD_TTYS_PASSWORD.",
  ];
  return new TtysError(AUTH_FAILED, printable(parts.join(" ")));
}

export function noCommonAlgorithm(detail: string): TtysError {
  return new TtysError(
    HANDSHAKE,
    `the two sides have no algorithm in common (${printable(detail)}). Enable one for this host in ~/.ssh/config, or current ones in its sshd_config.`,
  );
}

export function notForwarded(jumpHost: string, detail: string, prohibited: boolean): TtysError {
  const what = `the jump host ${jumpHost} cannot forward to it (${printable(detail)})`;
  return prohibited
    ? new TtysError("forwarding-refused", `${what}. Set AllowTcpForwarding in the jump host's sshd_config.`)
    : new Unreachable(what);
}

/** The end of a program's output, on one line and safe to print. */
export function lastLines(text: string): string {
  return printable(text.slice(-600).trim().split(/\r?\n/).slice(-3).join("; "));
}
