import { printable } from "../format/text";
import type { Section } from "./fold";
import { headingOf } from "./text";

/** The lines of a report for a pull request. Whatever came from a host stands inside a fence that it cannot close. */
export function asMarkdown(sections: readonly Section[]): string[] {
  return sections.flatMap((section) => [
    `**${headingOf(section)}** ${section.places.map(codeSpan).join(", ")}`,
    "",
    ...fenced(
      "diff",
      section.lines.map((line) => line.replace(/^ {2}/, "# ")),
    ),
    "",
  ]);
}

export function fenced(language: string, lines: readonly string[]): string[] {
  const fence = backticksFor(lines.join("\n"), 3);
  return [fence + language, ...lines, fence];
}

function backticksFor(text: string, least: number): string {
  return "`".repeat((text.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length + 1), least));
}

function codeSpan(name: string): string {
  const ticks = backticksFor(name, 1);
  const padding = ticks.length > 1 ? " " : "";
  return ticks + padding + printable(name) + padding + ticks;
}
