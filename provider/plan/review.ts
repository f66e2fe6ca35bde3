import { printable } from "../format/text";
import { consequencesOf } from "./consequences";
import type { Outcome } from "./outcome";
import type { Situation } from "./situation";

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
