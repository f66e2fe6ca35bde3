import { type Case, withLastLoginAllowed } from "./case";
import type { Options } from "./options";
import { randomCase } from "./random/case";
import { describeFailure, describeVerdict } from "./report";
import type { System } from "./system";
import type { Forced, Tally } from "./tally";
import type { Verdict } from "./trial";

/** A void case is replaced by one this far on, which has its form and is in no other part of a split run. */
const REPLACEMENT = 1_000_000;
const MOST_REPLACEMENTS = 3;

const isLastLogin = ({ endings }: Verdict): boolean => endings.some(({ codes }) => codes.includes("last-login"));

function forcedResult({ endings, fault }: Verdict): Forced {
  if (fault) return "harmful";
  return endings.some(({ kind }) => kind === "refused") ? "still refused" : "harmless";
}

/** Decides which cases are tried, and what each verdict counts as. */
export class Hearing {
  constructor(
    private readonly system: System,
    private readonly options: Pick<Options, "cases" | "form" | "from" | "force">,
    private readonly attempt: (given: Case) => Promise<Verdict>,
    private readonly tally: Tally,
    private readonly say: (line: string) => void,
  ) {}

  async hearAll(): Promise<void> {
    const { cases, form, from } = this.options;
    if ("written" in cases) {
      for (const [index, given] of cases.written.entries())
        if (index >= from && given.form === (form ?? given.form)) await this.hear(index, given);
      return;
    }
    for (let first = from; first < from + cases.count; first++) {
      let index = first;
      while (!(await this.hear(index, randomCase(this.system, cases.seed, index, form)))) {
        index += REPLACEMENT;
        if (index > first + MOST_REPLACEMENTS * REPLACEMENT)
          throw new Error("one start state after another has no login. Check the sockets and the passwords.");
      }
    }
  }

  /** False if the case is void. */
  private async hear(index: number, given: Case): Promise<boolean> {
    const { system, tally } = this;
    const timed = async (note: string, one: Case): Promise<Verdict> => {
      const started = performance.now();
      const verdict = await this.attempt(one);
      const seconds = ((performance.now() - started) / 1000).toFixed(1);
      const title = given.title && !note ? `; ${given.title}` : "";
      this.say(`${index} ${given.form}${note}: ${describeVerdict(system, verdict)}; ${seconds} s${title}`);
      return verdict;
    };
    const verdict = await timed("", given);
    if (verdict.fault) {
      const { kind } = verdict.fault;
      const alone = (): Promise<Verdict> => timed(", start state alone", { ...given, steps: [] });
      const isVoid =
        kind === "no-start" || ((kind === "lockout" || kind === "crash") && (await alone()).fault?.kind === kind);
      this.say(`${index} ${isVoid ? "is VOID, as its start state keeps no login" : "FAILED"}:`);
      for (const line of describeFailure(system, given, verdict)) this.say(line);
      if (isVoid) {
        tally.voids++;
        return false;
      }
    }
    tally.verdicts.push(verdict);
    for (const { kind, message } of verdict.fault ? [] : verdict.endings)
      if (kind === "error") this.say(`    ${JSON.stringify(message)}`);
    if (!verdict.fault && isLastLogin(verdict) && tally.forced.length < this.options.force) {
      const result = forcedResult(await timed(", forced", withLastLoginAllowed(given)));
      tally.forced.push(result);
      if (result === "harmless") this.say(`    harmless when forced: ${JSON.stringify(given)}`);
    }
    return true;
  }
}
