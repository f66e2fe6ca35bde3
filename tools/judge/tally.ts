import type { Fault, Verdict } from "./trial";

export type Forced = "harmless" | "harmful" | "still refused";

const count = (words: readonly string[], word: string): number => words.filter((each) => each === word).length;

function byFrequency(words: readonly string[]): string {
  const counted = [...new Set(words)].sort().map((word) => [word, count(words, word)] as const);
  const list = counted.sort(([, a], [, b]) => b - a).map(([word, times]) => `${word} ${times}`);
  return list.length > 0 ? ` (${list.join(", ")})` : "";
}

/** A change is one `up` or `destroy`. Those of void cases and of forced runs are not counted. */
export class Tally {
  readonly verdicts: Verdict[] = [];
  readonly forced: Forced[] = [];
  voids = 0;

  get failures(): number {
    return this.verdicts.filter(({ fault }) => fault).length;
  }

  describe(seconds: number): string[] {
    const { verdicts, forced, voids } = this;
    const endings = verdicts.flatMap((verdict) => verdict.endings);
    const ended = (kind: string): string => {
      const those = endings.filter((ending) => ending.kind === kind);
      return `${those.length}${byFrequency(those.flatMap(({ codes }) => codes))}`;
    };
    const faults = (kind: Fault["kind"]): number => verdicts.filter(({ fault }) => fault?.kind === kind).length;
    return [
      `cases ${verdicts.length}, void ${voids}, in ${Math.round(seconds)} s`,
      `changes ${endings.length}: passed ${ended("passed")}, refused ${ended("refused")}, undone ${ended("undone")}, other errors ${ended("error")}`,
      `lockouts ${faults("lockout")}, bystanders killed ${faults("killed")}, crashes ${faults("crash")}, not as expected ${faults("unexpected")}`,
      ...(forced.length > 0 ? [`forced past last-login ${forced.length}${byFrequency(forced)}`] : []),
    ];
  }
}
