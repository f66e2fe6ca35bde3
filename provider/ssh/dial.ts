import type { Duplex } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import type { Client } from "ssh2";
import type { Endpoint } from "./endpoint";
import { Unreachable } from "./errors";
import { HostKeys } from "./known-hosts";
import { Link } from "./link";
import { logIn } from "./login";
import { openTransport } from "./transport";

/** How long a kind of work waits for a host. A connection's own timeouts come first; its tries are capped. */
export interface Patience {
  readonly tries: number;
  readonly dialSeconds: number;
  readonly commandSeconds: number;
}

export const PATIENCE = {
  write: { tries: 100, dialSeconds: 15, commandSeconds: 60 },
  commandLine: { tries: 2, dialSeconds: 15, commandSeconds: 60 },
  refresh: { tries: 2, dialSeconds: 5, commandSeconds: 20 },
  preview: { tries: 1, dialSeconds: 5, commandSeconds: 10 },
} as const satisfies Record<string, Patience>;

const DEFAULT_TRIES = 5;
const FIRST_PAUSE_MS = 200;
const LONGEST_PAUSE_MS = 5000;

export async function dial(endpoint: Endpoint, jump: Client | undefined, patience: Patience): Promise<Link> {
  const { dialErrorLimit = DEFAULT_TRIES, perDialTimeout = patience.dialSeconds } = endpoint.hop;
  const tries = dialErrorLimit < 0 ? patience.tries : Math.min(Math.max(dialErrorLimit, 1), patience.tries);
  const hostKeys = new HostKeys(endpoint);
  for (let tried = 1; ; tried++) {
    try {
      return await dialOnce(endpoint, jump, hostKeys, perDialTimeout);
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
