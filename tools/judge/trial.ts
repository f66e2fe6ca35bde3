import { setTimeout as sleep } from "node:timers/promises";
import type { Connection } from "../../provider/declaration/connection";
import type { Case, Step } from "./case";
import { describeEnding, type Ending, isExpected } from "./ending";
import type { Guest } from "./guest/guest";
import { type Bystanders, stage } from "./guest/stage";
import { inventoryOf, runProduct } from "./pulumi/product";
import { Stack } from "./pulumi/stack";
import { awaitPrompts, findWayIn, type Proof, type WayIn } from "./serial/way-in";

export interface Fault {
  readonly kind: "lockout" | "killed" | "crash" | "unexpected" | "no-start";
  readonly detail: string;
}

/** One run of one case. */
export interface Verdict {
  readonly endings: readonly Ending[];
  /** The last that was found. */
  readonly wayIn: WayIn | undefined;
  readonly fault: Fault | undefined;
  /** The end of what each port showed. */
  readonly transcripts: readonly string[];
}

const NEVER_ARRIVED = /^(unreachable|auth-failed|host-key-)/;
const POLL_MS = 250;
/** Long enough after a write for its reload, and too soon for a watch to have given up. */
const INTO_WATCH_MS = 1200;
const BOOTED_PROMPT_MS = 5000;

/** Takes one case from its start state to its last login. */
export class Trial {
  private readonly stack = new Stack();
  private readonly endings: Ending[] = [];
  private bystanders: Bystanders = { jobs: [] };
  private wayIn: WayIn | undefined;
  private bootTime = 0;
  private hadSshd = false;

  constructor(
    private readonly guest: Guest,
    private readonly connection: Connection,
    private readonly given: Case,
    private readonly stop?: AbortSignal,
  ) {}

  async run(): Promise<Verdict> {
    const fault = await this.findFault();
    const transcripts = this.guest.ports.map(({ transcript }) => transcript);
    return { endings: this.endings, wayIn: this.wayIn, fault, transcripts };
  }

  private async findFault(): Promise<Fault | undefined> {
    const { guest, given } = this;
    const staged = await this.stage();
    if (typeof staged === "string") return { kind: "no-start", detail: staged };
    this.bystanders = staged;

    let surprise: Fault | undefined;
    for (const [index, step] of given.steps.entries()) {
      this.stop?.throwIfAborted();
      const ending = await this.take(step);
      this.endings.push(ending);
      this.stop?.throwIfAborted();
      const proof = index === given.steps.length - 1 ? "twice" : "twice-and-leave";
      const fault = (await this.crash()) ?? (await this.harm(step)) ?? (await this.lockout(proof, `step ${index + 1}`));
      if (fault) return fault;
      // Every login outlives a product that never gets to the host.
      if (ending.codes.some((code) => NEVER_ARRIVED.test(code)))
        surprise ??= { kind: "unexpected", detail: `step ${index + 1} did not reach the host` };
      if (!isExpected(ending, step.expect))
        surprise ??= { kind: "unexpected", detail: `step ${index + 1} is ${describeEnding(ending)}` };
    }
    const idle = given.steps.length === 0 ? await this.lockout("twice", "no change") : undefined;
    if (idle || given.start.doomed) return idle ?? surprise;

    await (given.reboot ? guest.reboot() : guest.startAfresh());
    this.bootTime = await guest.link.bootTime();
    return (await this.lockout("once", given.reboot ? "a reboot" : "a fresh start of every getty")) ?? surprise;
  }

  private async stage(): Promise<Bystanders | string> {
    const { guest, given } = this;
    let staged = await stage(guest, given.start);
    if (typeof staged === "string") {
      // An earlier case may have left the kernel or init in a state that only a boot mends.
      await guest.reboot();
      staged = await stage(guest, given.start);
    }
    if (typeof staged !== "string") for (const port of guest.ports) port.forget();
    [this.bootTime, this.hadSshd] = [await guest.link.bootTime(), await guest.hasSshd()];
    return staged;
  }

  private async take({ up, reboot }: Step): Promise<Ending> {
    const { guest } = this;
    const run = (): Promise<Ending> => runProduct(this.stack, up && inventoryOf(this.connection, this.given.form, up));
    if (!reboot) return run();

    const file = Object.keys(up?.ttys ?? {}).length > 0 || up?.unmanaged ? "ttys" : "gettytab";
    const before = await guest.files.checksum(file);
    const cutOff = run();
    const endsWithin = (ms: number): Promise<boolean> => Promise.race([cutOff.then(() => true), sleep(ms, false)]);
    while (!(await endsWithin(POLL_MS)) && (await guest.files.checksum(file)) === before);
    await endsWithin(INTO_WATCH_MS);
    await guest.reboot();
    await cutOff;
    [this.bootTime, this.bystanders] = [await guest.link.bootTime(), { jobs: [] }];
    await awaitPrompts(guest.ports, guest.terms(false), BOOTED_PROMPT_MS);
    return run();
  }

  private async crash(): Promise<Fault | undefined> {
    const { link, gettys, ports } = this.guest;
    const hasBooted = await link.hasBootedSince(this.bootTime);
    if (hasBooted) await gettys.awaitBoot();
    const panic = ports.find((port) => port.panic)?.panic;
    return panic || hasBooted ? { kind: "crash", detail: panic ?? "the host rebooted" } : undefined;
  }

  private async harm({ up }: Step): Promise<Fault | undefined> {
    const { jobs, session } = this.bystanders;
    if (this.hadSshd && !(await this.guest.hasSshd())) {
      // The next case needs it.
      await this.guest.reboot();
      return { kind: "killed", detail: "sshd is gone" };
    }
    for (const job of jobs)
      if (!(await this.guest.isRunning(job))) return { kind: "killed", detail: "a leftover job is gone" };
    if (session && !up?.allow?.includes("active-session") && !(await this.guest.isRunning(session)))
      return { kind: "killed", detail: "the session was ended" };
    return undefined;
  }

  private async lockout(proof: Proof, after: string): Promise<Fault | undefined> {
    const { guest } = this;
    const { jobs, session } = this.bystanders;
    const slowly = await guest.files.mentionsTimeout();
    const terms = { ...guest.terms(this.given.start.account), slowly, stale: session ? [session] : [] };
    this.wayIn = await findWayIn(guest.ports, terms, proof);
    // The judge has logged that person out, or tried to.
    this.bystanders = { jobs };
    return (await this.crash()) ?? (this.wayIn ? undefined : { kind: "lockout", detail: `no login after ${after}` });
  }
}
