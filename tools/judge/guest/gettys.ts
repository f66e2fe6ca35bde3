import { setTimeout as sleep } from "node:timers/promises";
import type { Dialect } from "../../../provider/format";
import type { Link } from "./link";

interface Child {
  readonly pid: number;
  readonly hasTerminal: boolean;
  readonly program: string;
  readonly command: string;
}

const LIST = "ps -axww -o pid -o ppid -o tty -o command";
const POLL_MS = 250;
const ENDING_MS = 10_000;
const RC_MS = 120_000;

const isInit = ({ program }: Child): boolean => /^(\/sbin\/|\()?init\b/.test(program);

/** Ends and starts what init runs on its lines. `ps` only tells whom to signal: no verdict rests on it. */
export class Gettys {
  private isWakeQueued = false;

  static async of(link: Link, dialect: Dialect): Promise<Gettys> {
    const daemons = childrenIn(await link.run(LIST)).filter(
      (child) => !child.hasTerminal && !isInit(child) && !/getty|login|sleep|^-|\bsh$/.test(child.program),
    );
    return new Gettys(link, dialect, new Set(daemons.map(({ program }) => program)));
  }

  private constructor(
    private readonly link: Link,
    private readonly dialect: Dialect,
    /** By program, since a reboot gives them other ids. */
    private readonly daemons: ReadonlySet<string>,
  ) {}

  /**
   * As at boot: nothing is left on any line, the device flags are set, and init reads the file anew. `meanwhile` runs
   * when the lines are empty. False if something would not end, as when it drains a port that has no CTS.
   */
  async startAfresh(meanwhile: () => Promise<unknown> = async () => {}): Promise<boolean> {
    const flagsAndReload = "if command -v ttyflags; then ttyflags -a; fi; kill -s HUP 1";
    if (this.dialect === "dragonfly") {
      // Its init never reloads again once it has no line left, so the lines cannot all be empty at once.
      await meanwhile();
      await this.link.run(flagsAndReload);
      return this.end(await this.onLines());
    }
    // After TSTP init forgets each line as its process ends, and with it any reason to throttle the next.
    let left = await this.onLines("kill -s TSTP 1; ");
    let hasEnded = true;
    for (let round = 0; left.length > 0 && hasEnded; round++) {
      hasEnded = round < 5 && (await this.end(left));
      left = await this.onLines();
    }
    await meanwhile();
    await this.link.run(flagsAndReload);
    return hasEnded;
  }

  /** init starts each line again as it last read it. */
  async respawn(): Promise<void> {
    await this.end(await this.onLines());
  }

  /** A HUP only ends the sleep of a child that init is holding back. */
  wake(): void {
    if (this.isWakeQueued) return;
    this.isWakeQueued = true;
    this.onLines()
      .then(async (children) => {
        const pids = children.filter(isInit).map(({ pid }) => pid);
        if (pids.length > 0) await this.link.run(`kill -s HUP ${pids.join(" ")}; true`);
      })
      // A host that has gone is found out by the next thing that is asked of it.
      .catch(() => {})
      .finally(() => {
        this.isWakeQueued = false;
      });
  }

  /** sshd answers before init has started any line. */
  async awaitBoot(): Promise<void> {
    for (const deadline = performance.now() + RC_MS; performance.now() < deadline; await sleep(2 * POLL_MS)) {
      if (!childrenIn(await this.link.run(LIST)).some(({ command }) => /\/etc\/rc\b/.test(command))) return;
    }
    throw new Error("/etc/rc does not end.");
  }

  private async onLines(first = ""): Promise<Child[]> {
    const children = childrenIn(await this.link.run(first + LIST));
    return children.filter(({ program }) => !this.daemons.has(program) && !program.includes("sshd"));
  }

  /** NetBSD 7 panics if the older of two gettys on one terminal exits first, so there they go one by one. */
  private async turnsFor(children: readonly Child[]): Promise<(readonly Child[])[]> {
    if (this.dialect !== "netbsd" || children.length < 2) return [children];
    const rows = (await this.link.run("ps -ax -o pid -o etime")).split("\n").map((row) => row.trim().split(/\s+/));
    // Without its punctuation, an elapsed time sorts as a number.
    const ages = new Map(rows.map(([pid, age = ""]) => [Number(pid), Number(age.replace(/\D/g, ""))]));
    const ageOf = ({ pid }: Child): number => ages.get(pid) ?? 0;
    return children.toSorted((a, b) => ageOf(a) - ageOf(b) || b.pid - a.pid).map((child) => [child]);
  }

  private async end(children: readonly Child[]): Promise<boolean> {
    const turns = await this.turnsFor(children);
    for (const turn of turns.filter(({ length }) => length > 0)) {
      const pids = turn.map(({ pid }) => pid).join(" ");
      const script = `kill -s KILL ${pids} 2>/dev/null; for pid in ${pids}; do kill -0 $pid 2>/dev/null && echo $pid; done; true`;
      const deadline = performance.now() + ENDING_MS;
      for (let pause = 20; (await this.link.run(script)) !== ""; pause = Math.min(2 * pause, 1000)) {
        if (performance.now() > deadline) return false;
        await sleep(pause);
      }
    }
    return true;
  }
}

function childrenIn(table: string): Child[] {
  return table.split("\n").flatMap((row) => {
    const [pid, parent, terminal = "", ...words] = row.trim().split(/\s+/);
    const [program = ""] = words;
    const child = { pid: Number(pid), hasTerminal: /^\w/.test(terminal), program, command: words.join(" ") };
    return parent === "1" && child.pid > 1 ? [child] : [];
  });
}
