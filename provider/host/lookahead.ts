import type { Connection } from "../declaration/connection";
import { connectionKey } from "../ssh/pool";

/** Enough to cover a login at a few hundred milliseconds a round trip, and few enough to be used before they idle out. */
const HOSTS_AHEAD = 10;
/** An update that has reached this many hosts of a wave is taken to concern the rest. */
const HOSTS_IN_A_TREND = 3;

interface Wave {
  readonly connections: readonly Connection[];
  readonly reached: Set<number>;
  isNew: boolean;
  /** Those before this index have been reached or named. */
  next: number;
}

/** Knows which hosts come next. The engine starts only a few resources at a time, and tells of none before. */
export class Lookahead {
  private readonly places = new Map<string, [Wave, number]>();

  /** Notes the hosts of one wave, each with its own credentials, in the order in which the program makes their resources. */
  expect(connections: readonly Connection[]): void {
    const wave: Wave = { connections, reached: new Set(), isNew: false, next: 0 };
    for (const [index, connection] of connections.entries()) this.places.set(connectionKey(connection), [wave, index]);
  }

  /** The hosts that are worth logging in to, now that the run has come to this one. Each is given once. */
  after(current: Connection, creates: boolean): Connection[] {
    const [wave, index = 0] = this.places.get(connectionKey(current)) ?? [];
    if (!wave) return [];
    wave.isNew ||= creates && index === 0;
    // A change to one host must not log in to its neighbours.
    if (wave.reached.add(index).size < HOSTS_IN_A_TREND && !wave.isNew) return [];
    const coming = wave.connections.slice(Math.max(wave.next, index + 1), index + 1 + HOSTS_AHEAD);
    wave.next = Math.max(wave.next, index + 1 + HOSTS_AHEAD);
    return coming;
  }
}
