import { structuredPatch } from "diff";
import { printable, type Raw, toText } from "../format/text";
import { paint } from "./output";

/** The lines of a unified diff, safe to print; none if the two are equal. */
export function unifiedDiff(path: string, before: Raw, after: Raw, context = 3): string[] {
  if (before === after) return [];
  const { hunks } = structuredPatch(path, path, before, after, undefined, undefined, { context });
  const range = (start: number, length: number): string => `${length === 0 ? start - 1 : start},${length}`;
  const body = hunks.flatMap((hunk) => [
    `@@ -${range(hunk.oldStart, hunk.oldLines)} +${range(hunk.newStart, hunk.newLines)} @@`,
    ...hunk.lines.map((line) => toText(line.replace(/\r$/, ""))),
  ]);
  return [`--- ${path}`, `+++ ${path}`, ...body].map(printable);
}

export function colourDiff(lines: readonly string[]): string[] {
  const colours = { "-": "red", "+": "green", "@": "cyan" } as const;
  return lines.map((line, index) => {
    const colour = index < 2 ? "bold" : colours[line.charAt(0) as keyof typeof colours];
    return colour ? paint(colour, line) : line;
  });
}
