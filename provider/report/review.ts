import { printable } from "../format/text";
import type { Outcome } from "../plan/outcome";
import type { Situation } from "../plan/situation";
import { consequencesOf } from "./consequences";

/** Each changed line before and after, and then what follows from it. Safe to print. */
export function describeChanges({ changes, request }: Outcome, situation: Situation): string[] {
  const rows = (sign: string, text: string | undefined): string[] =>
    text?.split("\n").map((row) => `${sign} ${row}`) ?? [];
  return changes
    .flatMap((change) => [
      ...(change.undeclared ? [] : [...rows("-", change.before?.text), ...rows("+", change.after?.text)]),
      ...consequencesOf(change, situation, request).map((sentence) => `  ${sentence}`),
    ])
    .map(printable);
}
