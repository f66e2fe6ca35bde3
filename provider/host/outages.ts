import type { Connection } from "../declaration/connection";
import { Unreachable } from "../ssh/errors";
import { connectionKey } from "../ssh/pool";

/**
 * Waits for a dead host once. The engine hands over a few lines at a time, and each few would otherwise take all its
 * slots for as long again, while the other hosts wait.
 */
export class Outages {
  private readonly found = new Map<string, { error: Unreachable; until: number }>();

  /** `lastingMs` is how long a host is taken to stay away. */
  constructor(private readonly lastingMs: number) {}

  async unlessDown<T>(connection: Connection, action: () => Promise<T>): Promise<T> {
    const route = connectionKey(connection);
    const outage = this.found.get(route);
    if (outage && performance.now() < outage.until) throw outage.error;
    try {
      return await action();
    } catch (error) {
      if (error instanceof Unreachable && error.reason !== "lost")
        this.found.set(route, { error, until: performance.now() + this.lastingMs });
      throw error;
    }
  }
}
