import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { randomUUID } from "node:crypto";

export const quoted = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;

/** One /bin/sh on the host, through the user's own ssh, to watch and disturb it without going through the provider. */
export class Shell {
  private readonly child: ChildProcessWithoutNullStreams;
  private output = "";
  private errors = "";
  private ended = false;
  private wake: () => void = () => {};

  constructor(sshArguments: readonly string[]) {
    // A group of its own, so that ^C leaves it open for putting the host back.
    this.child = spawn("ssh", [...sshArguments, "/bin/sh"], { detached: true });
    this.child.stdin.on("error", () => {}).write("PATH=$PATH:/sbin:/usr/sbin\n");
    this.child.stderr.on("data", (chunk) => {
      this.errors += chunk;
    });
    this.child.stdout.on("data", (chunk: Buffer) => {
      this.output += chunk.toString("latin1");
      this.wake();
    });
    this.child
      .on("error", () => {})
      .on("close", () => {
        this.ended = true;
        this.wake();
      });
  }

  /** What the script printed, a byte to a character. Throws if it fails. One call must end before the next begins. */
  async run(script: string): Promise<string> {
    const mark = randomUUID();
    this.child.stdin.write(`echo ${mark}\n(\n${script}\n) </dev/null 2>&1\necho "${mark} $?."\n`, "latin1");
    for (;;) {
      const [, printed = "", end = ""] = this.output.split(mark);
      if (end.includes(".")) {
        this.output = "";
        if (!end.startsWith(" 0.")) throw new Error(`\`${script}\` failed on the host: ${printed.trim()}`);
        return printed.slice(1);
      }
      if (this.ended) throw new Error(`ssh ended: ${this.errors.trim() || "it gave no reason"}`);
      await new Promise<void>((resolve) => {
        this.wake = resolve;
      });
    }
  }

  close(): void {
    this.child.stdin.end();
  }
}
