import { randomInt } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import type { Port } from "./port";
import { awaitsInput, promptOn, showsText, withoutNoise } from "./screen";

export interface Account {
  readonly name: string;
  readonly password: string;
}

/** A shell that has run a command. */
export interface Session {
  readonly user: string;
  readonly pid: string;
}

export interface Terms {
  /** Those that have a password, in the order in which they are tried. */
  readonly accounts: readonly Account[];
  /** How long one login may take. */
  readonly patienceMs: number;
  /** Type the name at a person's pace, which a program could otherwise fit into a timeout that no person can. */
  readonly slowly?: boolean;
  /** Shells from before, which prove nothing and are logged out. */
  readonly stale?: readonly string[];
  /** Ends the sleep with which init holds back a line whose last process ended young. */
  wake(): void;
}

/** Bounded, so that a getty that keeps dying is not kept alive by the judge. */
const WAKE_AT_MS = [400, 1800, 4500, 9000, 15_000];
const TRIES_PER_ACCOUNT = 2;
const TYPING_MS = 3000;
const HESITATION_MS = 1300;

/** How long to wait for an answer to each thing typed, before pressing Enter. */
const WAIT_MS = { enter: 1500, exit: 4000, name: 6000, password: 10_000, command: 6000 };
type Typed = keyof typeof WAIT_MS;

/** A person at one serial port, who knows nothing but the passwords and what is on the screen. */
export class Visitor {
  /** Whether anything has shown that the port is in use. */
  hasSeenLife = false;
  private readonly stale: Set<string>;
  private typed: Typed | undefined;

  constructor(
    private readonly port: Port,
    private readonly terms: Terms,
    private readonly stop?: AbortSignal,
  ) {
    this.stale = new Set(terms.stale);
  }

  /** Undefined if no shell of an account with a password can be had here. */
  logIn(): Promise<Session | undefined> {
    return this.waking(() => this.converse());
  }

  logOut({ pid }: Session): void {
    this.stale.add(pid);
    this.enter("exit", "exit");
  }

  /** Waits, without touching a key, for what follows a start or a logout. */
  async awaitPrompt(ms: number = this.terms.patienceMs): Promise<boolean> {
    const asks = (screen: string): true | undefined => (promptOn(screen) || /[?>] $/.test(screen) ? true : undefined);
    return (await this.waking(() => this.port.until(asks, ms, this.stop))) === true;
  }

  /** Runs a command that starts a job, in the shell that is logged in, and gives the job's process id. */
  async startJob(command: string): Promise<string | undefined> {
    this.enter("command", `${command} echo job=$!.`);
    return this.port.until((screen) => /job=(\d+)\./.exec(screen)?.[1], this.terms.patienceMs, this.stop);
  }

  /** Leaves login(1) at its own prompt. */
  async mistype(name: string): Promise<boolean> {
    for (const [text, next] of [
      [name, "password"],
      ["mistyped", "name"],
    ] as const) {
      this.port.type(`${text}\r`);
      const shown = (screen: string): true | undefined => promptOn(screen) === next || undefined;
      if (!(await this.port.until(shown, this.terms.patienceMs, this.stop))) return false;
    }
    return true;
  }

  private async converse(): Promise<Session | undefined> {
    const { port, terms, stop } = this;
    const deadline = performance.now() + terms.patienceMs * (terms.slowly ? 1.5 : 1);
    const nonce = randomInt(1e5, 1e6);
    // The quotes keep the echo of the command from passing for its output.
    const command = `echo ${nonce}""=\`/usr/bin/id -un\`=$$.`;
    const answer = new RegExp(`${nonce}=([\\w.-]+)=(\\d+)\\.`);
    let [names, refusals] = [0, 0];
    if (this.typed !== "exit") this.enter("enter", "");

    while (!stop?.aborted && performance.now() < deadline) {
      const typed = this.typed ?? "enter";
      const wait = Math.min(WAIT_MS[typed], deadline - performance.now());
      const seen = await port.until((screen) => answer.exec(screen) ?? promptOn(screen), wait, stop);
      if (stop?.aborted) break;
      this.hasSeenLife ||= showsText(port.screen);

      if (typeof seen === "object") {
        const session = { user: seen[1]?.toLowerCase() ?? "", pid: seen[2] ?? "" };
        if (!this.stale.has(session.pid))
          return terms.accounts.some(({ name }) => name === session.user) ? session : undefined;
        this.logOut(session);
        continue;
      }
      if (seen === "name" && typed === "password") refusals++;
      if (refusals >= TRIES_PER_ACCOUNT * terms.accounts.length) break;
      const account = terms.accounts[refusals % terms.accounts.length] as Account;
      const hasOddPrompt = typed === "enter" ? showsText(port.screen) : typed === "exit" && awaitsInput(port.screen);

      if (seen === "password" && typed === "name") this.enter("password", account.password);
      else if (seen === "terminal") this.enter("password", "vt100");
      else if (seen === "shell" || (!seen && typed === "password")) this.enter("command", command);
      else if (seen === "name" || (!seen && hasOddPrompt)) await this.giveName(account.name, names++ - refusals);
      else this.enter("enter", "");
    }
    return undefined;
  }

  /** `lost` counts the names that came to nothing: a class can make getty throw away what is typed at once. */
  private async giveName(name: string, lost: number): Promise<void> {
    await sleep(Math.min(lost, 2) * HESITATION_MS);
    if (!this.terms.slowly) return this.enter("name", name);
    // Half a name for the next getty would lead on to login(1), whose prompt has no such timeout.
    const isCutShort = (): boolean => withoutNoise(this.port.screen).includes("\n");
    this.typed = "enter";
    this.port.type(name.slice(0, 1));
    await sleep(TYPING_MS);
    if (isCutShort()) return;
    this.port.type(name.slice(1));
    await this.port.until((screen) => screen || undefined, WAIT_MS.enter, this.stop);
    if (!isCutShort()) this.enter("name", "");
  }

  private enter(typed: Typed, text: string): void {
    this.typed = typed;
    this.port.type(`${text}\r`);
  }

  private async waking<T>(action: () => Promise<T>): Promise<T> {
    const isWaiting = (): boolean => this.typed !== "password" && this.typed !== "command";
    const timers = WAKE_AT_MS.map((ms) => setTimeout(() => isWaiting() && this.terms.wake(), ms));
    try {
      return await action();
    } finally {
      for (const timer of timers) clearTimeout(timer);
    }
  }
}
