import { setTimeout as sleep } from "node:timers/promises";
import type { Endpoint } from "./endpoint";
import { Unreachable } from "./errors";

/** The most tries that a kind of work gives a host. Each try waits as long for a read as for a write. */
export interface Patience {
  readonly tries: number;
}

export const PATIENCE = {
  write: { tries: 100 },
  commandLine: { tries: 2 },
  refresh: { tries: 2 },
  preview: { tries: 1 },
} as const satisfies Record<string, Patience>;

const DEFAULT_TRIES = 5;
const LOGIN_SECONDS = 15;
const FIRST_PAUSE_MS = 200;
const LONGEST_PAUSE_MS = 5000;

export const noAnswer = (seconds: number | undefined): Unreachable => new Unreachable(`no answer within ${seconds} s`);

/** Calls `logIn` until the host is reached, each time with a signal that fires at the deadline. */
export async function dial<T>(
  endpoint: Endpoint,
  patience: Patience,
  logIn: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  // As for ssh, ConnectTimeout is for the greeting alone, and the login comes on top.
  const { dialErrorLimit = DEFAULT_TRIES, perDialTimeout = LOGIN_SECONDS + (endpoint.connectTimeout ?? 0) } =
    endpoint.hop;
  const tries = dialErrorLimit < 0 ? patience.tries : Math.min(Math.max(dialErrorLimit, 1), patience.tries);
  for (let tried = 1; ; tried++) {
    try {
      return await withDeadline(perDialTimeout, logIn);
    } catch (error) {
      if (!(error instanceof Unreachable)) throw error;
      if (tried >= tries || error.reason === "no-such-name") throw givenUp(endpoint, error, tried);
      const pause = Math.min(FIRST_PAUSE_MS * 2 ** (tried - 1), LONGEST_PAUSE_MS);
      await sleep(pause * (0.75 + Math.random() / 2));
    }
  }
}

async function withDeadline<T>(seconds: number, action: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const deadline = new AbortController();
  const timer = seconds > 0 ? setTimeout(() => deadline.abort(noAnswer(seconds)), seconds * 1000) : undefined;
  try {
    return await action(deadline.signal);
  } finally {
    clearTimeout(timer);
  }
}

/** Rejects with the reason of the signal, once that fires. */
export function expiry(signal: AbortSignal): Promise<never> {
  return new Promise((_, reject) => signal.addEventListener("abort", () => reject(signal.reason)));
}

function remedyFor({ proxyCommand, hop, via }: Endpoint, { reason }: Unreachable): string {
  const source = via ? "the jump host's address" : "your address";
  const blocked = `blocked ${source} after refused logins (PerSourcePenalties, for up to 10 minutes by default), or has too many logins in progress (MaxStartups). Its log says which. Wait and run again, or add the address to PerSourcePenaltyExemptList.`;
  if (reason === "turned-away") return `It has ${blocked}`;
  if (proxyCommand)
    return `Check that its ProxyCommand works and asks nothing, with: ssh -o BatchMode=yes ${hop.host} true`;
  // sshd's own words can be lost when it closes the connection.
  if (reason === "dropped") return `The server hung up before it greeted. If it is sshd, it may have ${blocked}`;
  return "Check the address, and that sshd is running.";
}

function givenUp(endpoint: Endpoint, last: Unreachable, tried: number): Unreachable {
  const { address, port } = endpoint;
  const remedy = remedyFor(endpoint, last);
  return new Unreachable(
    `cannot connect to ${address} port ${port} (${last.message}; ${tried} ${tried === 1 ? "try" : "tries"}). ${remedy}`,
  );
}
