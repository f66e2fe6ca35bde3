import type { Link } from "./link";

interface Entry<L> {
  readonly link: Promise<L>;
  users: number;
  idle?: NodeJS.Timeout;
}

/** Lends one link to all who ask by one key, and closes it when it has stood idle. */
export class Shared<L extends Link> {
  private readonly entries = new Map<string, Entry<L>>();

  constructor(private readonly idleMs: number) {}

  /** Gives the link, and the function that hands it back. */
  async acquire(key: string, open: () => Promise<L>): Promise<[L, () => void]> {
    const found = this.entries.get(key);
    const entry = found ?? { link: open(), users: 0 };
    const forget = (): void => {
      if (this.entries.get(key) === entry) this.entries.delete(key);
    };
    if (!found) {
      this.entries.set(key, entry);
      entry.link.then((link) => link.closed.then(forget), forget);
    }
    entry.users++;
    clearTimeout(entry.idle);
    const link = await entry.link;
    const retire = (): void => {
      forget();
      link.close();
    };
    const release = (): void => {
      if (--entry.users === 0) entry.idle = setTimeout(retire, this.idleMs).unref();
    };
    return [link, release];
  }

  close(): void {
    for (const { link } of this.entries.values()) link.then((open) => open.close()).catch(() => {});
  }
}
