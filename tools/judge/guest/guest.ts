import { dialectOf } from "../../../provider/format/dialects";
import type { Port } from "../serial/port";
import type { Terms } from "../serial/visitor";
import { type System, systemOf } from "../system";
import { Files, type User } from "./files";
import { Gettys } from "./gettys";
import type { Link } from "./link";

/** What a person needs to know to try the host's logins. */
export interface Access {
  readonly rootPassword: string;
  readonly user: User | undefined;
  readonly patienceMs: number;
}

/** The host under test, by the network and by its serial ports. */
export class Guest {
  static async meet(link: Link, ports: readonly Port[], access: Access): Promise<Guest> {
    const [name = "", release = "", machine = "", uid] = (await link.run("uname -srm; id -u")).split(/\s/);
    const dialect = dialectOf(name, release);
    if (!dialect) throw new Error(`the host runs ${name}, which is not a BSD.`);
    if (uid !== "0") throw new Error("the judge must log in as root. Name the host as root@HOST.");
    const system = systemOf(dialect, ports.length, access.user?.name);
    const gettys = await Gettys.of(link, dialect);
    await gettys.awaitBoot();
    return new Guest(link, ports, access, system, gettys, await Files.of(link, dialect, machine, access.user));
  }

  private constructor(
    readonly link: Link,
    readonly ports: readonly Port[],
    private readonly access: Access,
    readonly system: System,
    readonly gettys: Gettys,
    readonly files: Files,
  ) {}

  /** The second account goes first, since it gets in wherever root does. */
  terms(account: boolean | undefined): Terms {
    const { rootPassword, user, patienceMs } = this.access;
    const accounts = [...(account && user ? [user] : []), { name: "root", password: rootPassword }];
    return { accounts, patienceMs, wake: () => this.gettys.wake() };
  }

  /** Falls back on a real boot. `meanwhile` runs before the new gettys start. */
  async startAfresh(meanwhile?: () => Promise<void>): Promise<void> {
    const hasEnded = await this.gettys.startAfresh(async () => {
      await meanwhile?.();
      this.clearScreens();
    });
    if (!hasEnded) await this.reboot();
  }

  async reboot(): Promise<void> {
    this.clearScreens();
    await this.link.reboot();
    await this.gettys.awaitBoot();
  }

  clearScreens(): void {
    for (const port of this.ports) port.screen = "";
  }

  /** The judge's own connection would outlive it. */
  hasSshd(): Promise<boolean> {
    return this.isRunning('"$(cat /var/run/sshd.pid 2>/dev/null)"');
  }

  async isRunning(pid: string): Promise<boolean> {
    return (await this.link.run(`kill -0 ${pid} 2>/dev/null && echo y; true`)) !== "";
  }
}
