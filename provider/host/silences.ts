import { Unreachable } from "../ssh/errors";

/** A host that fails sooner, as by refusing the connection, costs little to ask again. */
const LONG_WAIT_MS = 10_000;
const REMEMBERED_MS = 60_000;

/** The hosts that have just been waited for in vain. Their lines would otherwise fill the engine's slots again and again. */
export class Silences {
  private readonly last = new Map<string, { error: Unreachable; until: number }>();

  async unlessSilent(host: string, connect: () => Promise<void>): Promise<void> {
    const started = performance.now();
    const last = this.last.get(host);
    if (last && started < last.until) throw last.error;
    try {
      await connect();
    } catch (error) {
      const now = performance.now();
      if (error instanceof Unreachable && now - started > LONG_WAIT_MS)
        this.last.set(host, { error, until: now + REMEMBERED_MS });
      throw error;
    }
  }
}
