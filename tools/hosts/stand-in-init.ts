import type { ChildProcessWithoutNullStreams } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { createInterface } from "node:readline";

export const INIT_SCRIPT: string = join(__dirname, "init.cjs");

/** Our end of a running `init.cjs`. */
export class StandInInit {
  private readonly lines: AsyncIterator<string>;
  private readonly ended: Promise<unknown>;
  private errors = "";

  constructor(private readonly child: ChildProcessWithoutNullStreams) {
    this.lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
    this.ended = once(child, "exit");
    child.stdin.on("error", () => {});
    child.stderr.on("data", (chunk) => {
      this.errors += chunk;
    });
  }

  get hasEnded(): boolean {
    return this.child.exitCode !== null || this.child.signalCode !== null;
  }

  /** What init has done since the last call. Any signal that was sent before this call is in it. */
  async events(): Promise<string[]> {
    this.child.stdin.write("\n");
    const events: string[] = [];
    for (;;) {
      const { value, done } = await this.lines.next();
      if (done) throw new Error(`the stand-in init has ended: ${this.errors}`);
      if (value === "synced") return events;
      events.push(value);
    }
  }

  async stop(): Promise<void> {
    this.child.stdin.end();
    await this.ended;
  }
}
