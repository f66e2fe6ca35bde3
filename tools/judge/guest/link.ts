import { setTimeout as sleep } from "node:timers/promises";
import { messageOf } from "../../../provider/format/errors";
import { Shell } from "../../live/shell";
import type { Port } from "../serial/port";

/** A host that has panicked closes no connection. */
const KEEPALIVE = ["ConnectTimeout=10", "ServerAliveInterval=3", "ServerAliveCountMax=8"];
const BOOT_MS = 300_000;
const RETRY_MS = 1000;

/** A root shell on the host, which comes back after a reboot. */
export class Link {
  private shell: Shell | undefined;
  private queue: Promise<unknown> = Promise.resolve();
  private hasAnswered = false;

  constructor(
    private readonly sshArguments: readonly string[],
    private readonly ports: readonly Port[],
  ) {}

  /** Calls take turns. A script that the connection cut off is run again, so it has to bear that. */
  run(script: string): Promise<string> {
    return this.inTurn(async () => {
      for (const deadline = performance.now() + BOOT_MS; ; await sleep(RETRY_MS)) {
        try {
          const printed = await this.open().run(script);
          this.hasAnswered = true;
          return printed;
        } catch (error) {
          if (!messageOf(error).startsWith("ssh ended")) throw error;
          this.shell = undefined;
          if (!this.hasAnswered || performance.now() > deadline) throw error;
          this.leaveDebugger();
        }
      }
    });
  }

  /** In seconds. */
  async bootTime(): Promise<number> {
    const printed = await this.run("sysctl -n kern.boottime");
    const [seconds] = /\d{6,}/.exec(printed) ?? [];
    if (seconds === undefined) throw new Error(`kern.boottime is not a time: ${printed.trim()}`);
    return Number(seconds);
  }

  /** A boot time also moves a little when the clock is set. */
  async hasBootedSince(bootTime: number): Promise<boolean> {
    return Math.abs((await this.bootTime()) - bootTime) > 3;
  }

  /** Without a shutdown, so that nothing gets to tidy up. Returns when the host answers again. */
  async reboot(): Promise<void> {
    const before = await this.bootTime();
    await this.inTurn(async () => {
      await this.open()
        .run("reboot -q; sleep 60")
        .catch(() => {});
      this.close();
    });
    if (!(await this.hasBootedSince(before))) throw new Error("the host did not reboot.");
  }

  close(): void {
    this.shell?.close();
    this.shell = undefined;
  }

  private open(): Shell {
    this.shell ??= new Shell([...KEEPALIVE.flatMap((option) => ["-o", option]), ...this.sshArguments]);
    return this.shell;
  }

  private inTurn<T>(action: () => Promise<T>): Promise<T> {
    const result = this.queue.then(action);
    this.queue = result.catch(() => {});
    return result;
  }

  private leaveDebugger(): void {
    for (const port of this.ports) {
      if (/--db_more--|--More--|press any key/i.test(port.screen.slice(-80))) port.type("q\r");
      else if (/ddb(\{\d+\})?> $/.test(port.screen)) port.type("boot reboot\r");
      // NetBSD's word, and then FreeBSD's and DragonFly's.
      else if (/db(\{\d+\})?> $/.test(port.screen)) port.type("reboot\rreset\r");
    }
  }
}
