import { expect } from "vitest";

const HEADING =
  /^(REFUSED|Changes|Drift|Note|Warning|Could not|Cannot show)\b.*? \d+ (?:host|resource)s?\b(.*?): (.*)$/;

/** The sections of a report, in the output of `pulumi preview` or `bsd-ttys diff`. */
export function sectionsIn(output) {
  const sections = [];
  let current: { indent: number; lines: string[] } | undefined;
  for (const row of output.split("\n")) {
    const heading = HEADING.exec(row.trimStart());
    if (heading) {
      const [whole, topic, qualifier, places] = heading;
      current = { indent: row.length - whole.length, lines: [] };
      sections.push({ topic, qualifier, places: places.split(", "), lines: current.lines });
    } else if (current && /^([-+] | {2}\S)/.test(row.slice(current.indent)))
      current.lines.push(row.slice(current.indent));
    else current = undefined;
  }
  return sections;
}

export const squeeze = (text) => text.replace(/[ \t]+/g, " ");

/** The lines that the report says a file will have, sorted. `isAt` picks the file's place. */
export function foretold(output, before, isAt = () => true, holds = () => true) {
  const rows = sectionsIn(output)
    .filter((section) => section.topic === "Changes" && section.places.some(isAt) && holds(section))
    .flatMap((section) => section.lines);
  const withSign = (sign) => rows.filter((row) => row.startsWith(sign)).map((row) => row.slice(2));
  const lines = [...before.split("\n"), ...withSign("+")];
  for (const removed of withSign("-")) {
    expect(lines, "the report removes a line that is not there").toContain(removed);
    lines.splice(lines.indexOf(removed), 1);
  }
  return lines.sort();
}

export const sortedLines = (content) => content.split("\n").sort();

/** The names of the lines in the sections on one topic. */
export const namesUnder = (output, topic) => [
  ...new Set(
    sectionsIn(output)
      .filter((section) => section.topic === topic)
      .flatMap(({ lines }) => lines.flatMap((line) => /^[-+] (\S+)/.exec(line)?.[1] ?? []))
      .sort(),
  ),
];
