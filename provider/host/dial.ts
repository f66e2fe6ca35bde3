import type { Duplex } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import type { Client } from "ssh2";
import type { Endpoint } from "./endpoint";
import { Unreachable } from "./errors";
import { HostKeys } from "./known-hosts";
import { Link } from "./link";
import { logIn } from "./login";
import { openTransport } from "./transport";

/** Upper bounds on the connection's own settings, for work that should not keep anyone waiting. */
export interface Patience {
  readonly tries: number;
  readonly dialSeconds: number;
  readonly commandSeconds: number;
}

export const PATIENT: Patience = {
  tries: 100,
  dialSeconds: Number.POSITIVE_INFINITY,
  commandSeconds: Number.POSITIVE_INFINITY,
};
/** For a refresh or a command that only reads. */
export const BRISK: Patience = { ...PATIENT, tries: 2 };
export const PREVIEW: Patience = { tries: 1, dialSeconds: 5, commandSeconds: 10 };

const DEFAULT_TRIES = 5;
const DEFAULT_DIAL_SECONDS = 15;
const FIRST_PAUSE_MS = 200;
const LONGEST_PAUSE_MS = 5000;

export async function dial(endpoint: Endpoint, jump: Client | undefined, patience: Patience): Promise<Link> {
  const { dialErrorLimit = DEFAULT_TRIES, perDialTimeout = DEFAULT_DIAL_SECONDS } = endpoint.hop;
  const tries = dialErrorLimit < 0 ? patience.tries : Math.min(Math.max(dialErrorLimit, 1), patience.tries);
  const hostKeys = new HostKeys(endpoint);
  for (let tried = 1; ; tried++) {
    try {
      return await dialOnce(endpoint, jump, hostKeys, Math.min(perDialTimeout, patience.dialSeconds));
    } catch (error) {
      if (!(error instanceof Unreachable)) throw error;
      if (tried >= tries || error.message.includes("ENOTFOUND")) {
        throw new Unreachable(
          `cannot connect to ${endpoint.address} port ${endpoint.port} (${error.message}; ${tried} ${tried === 1 ? "try" : "tries"}). Check the address, and that sshd is running.`,
        );
      }
      const pause = Math.min(FIRST_PAUSE_MS * 2 ** (tried - 1), LONGEST_PAUSE_MS);
      await sleep(pause * (0.75 + Math.random() / 2));
    }
  }
}

async function dialOnce(
  endpoint: Endpoint,
  jump: Client | undefined,
  hostKeys: HostKeys,
  seconds: number,
): Promise<Link> {
  let timer: NodeJS.Timeout | undefined;
  const deadline = new Promise<never>((_, reject) => {
    timer = setTimeout(() => reject(new Unreachable(`no answer within ${seconds} s`)), seconds * 1000);
  });
  const opening = openTransport(endpoint, jump);
  try {
    const socket: Duplex = await Promise.race([opening, deadline]);
    return new Link(await Promise.race([logIn(socket, endpoint, hostKeys), deadline]), socket, hostKeys);
  } catch (error) {
    opening.then((socket) => socket.destroy()).catch(() => {});
    throw error;
  } finally {
    clearTimeout(timer);
  }
}
