import { type Diagnostic, error } from "./diagnostic";
import type { Raw } from "./text";

/** What a three-way merge left for someone to settle, as line numbers from 1. */
export interface Conflict {
  readonly first: number;
  readonly last: number;
}

const MARKER = /^(?:([<|>])\1{6}(?:[ \t][^\n]*)?|={7}[ \t]*)\r?$/m;

export const hasMergeMarker = (text: Raw): boolean => MARKER.test(text);

/** Each runs from `<<<<<<<` to `>>>>>>>`. Where someone has removed one of those, the markers that are left count alone. */
export function conflictsIn(content: Raw): Conflict[] {
  if (!hasMergeMarker(content)) return [];
  const conflicts: Conflict[] = [];
  let isOpen = false;
  for (const [index, row] of content.split("\n").entries()) {
    if (!hasMergeMarker(row)) continue;
    const earlier = isOpen && !row.startsWith("<") ? conflicts.pop() : undefined;
    conflicts.push({ first: earlier?.first ?? index + 1, last: index + 1 });
    isOpen = !row.startsWith(">");
  }
  return conflicts;
}

export function describeConflict({ first, last }: Conflict): string {
  const [where, remedy] =
    first === last ? [`line ${first} is`, "Remove it"] : [`lines ${first} to ${last} are`, "Keep one side"];
  return `${where} left from an unfinished merge, as after an upgrade, and the system reads the markers and both sides as entries. ${remedy}, and take every marker out.`;
}

export function diagnoseMerge(content: Raw): Diagnostic[] {
  return conflictsIn(content).map((each) => ({
    line: each.first,
    ...error("unfinished-merge", describeConflict(each)),
  }));
}

/** Whether any of a line or an entry that starts on line `number` lies inside a conflict. */
export function isInConflict(conflicts: readonly Conflict[], { number, body }: { number: number; body: Raw }): boolean {
  return conflicts.some(({ first, last }) => number <= last && number + body.split("\n").length > first);
}
