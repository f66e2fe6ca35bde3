import { setTimeout as sleep } from "node:timers/promises";
import { type Dialect, type Fields, TtysDocument } from "../../provider/format";
import { quoted, type Shell } from "./shell";

/** A child of init, read here in a way of its own, so that the provider's reading is not taken on trust. */
export interface Child {
  readonly pid: string;
  readonly hasTerminal: boolean;
  readonly command: string;
}

const POLL_MS = 400;
const PATIENCE_MS = 25_000;

/** The host under test, as an administrator at its shell sees it. */
export class Machine {
  constructor(
    readonly shell: Shell,
    readonly dialect: Dialect,
    readonly path: string,
  ) {}

  read(path: string = this.path): Promise<string> {
    return this.shell.run(`cat ${quoted(path)}`);
  }

  async document(): Promise<TtysDocument> {
    return new TtysDocument(Buffer.from(await this.read(), "latin1"), this.dialect);
  }

  async editByHand(name: string, fields: Fields): Promise<void> {
    const content = (await this.document()).set(name, fields).toBytes().toString("latin1");
    await this.shell.run(`printf %s ${quoted(content)} >${quoted(this.path)}`);
  }

  async children(): Promise<Child[]> {
    const table = await this.shell.run("ps -axww -o pid -o ppid -o tty -o etime -o wchan -o stat -o command");
    return table.split("\n").flatMap((row) => {
      const [pid = "", parent, terminal = "", , , , ...words] = row.trim().split(/\s+/);
      return parent === "1" ? [{ pid, hasTerminal: /^\w/.test(terminal), command: words.join(" ") }] : [];
    });
  }

  /** By the line's name, which init puts last. */
  async gettys(): Promise<Map<string, Child>> {
    const gettys = (await this.children()).filter(({ command }) => command.includes("/getty "));
    return new Map(gettys.map((child) => [child.command.split(" ").at(-1) ?? "", child]));
  }

  async isThrottling(): Promise<boolean> {
    return (await this.children()).some(({ command }) => /^(\/sbin\/)?init\b/.test(command));
  }

  /** Kills the line's getty until init takes it for a broken one, and sleeps before the next. */
  async throttle(name: string): Promise<void> {
    await this.until(async () => {
      const getty = (await this.gettys()).get(name);
      if (getty) await this.shell.run(`kill -s KILL ${getty.pid} || true`);
      else if (await this.isThrottling()) await sleep(1500);
      const held = !getty && (await this.isThrottling()) && !(await this.gettys()).has(name);
      return held ? [] : [`init does not throttle ${name}`];
    });
  }

  /** Waits until `faults` finds none, and throws those that remain when it has waited long enough. */
  async until(faults: () => Promise<string[]>): Promise<void> {
    for (const deadline = Date.now() + PATIENCE_MS; ; await sleep(POLL_MS)) {
      const found = await faults();
      if (found.length === 0) return;
      if (Date.now() > deadline) throw new Error(found.join("; "));
    }
  }
}
