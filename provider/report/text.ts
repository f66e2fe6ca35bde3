import { printable } from "../format/text";
import type { Section, Topic } from "./fold";

const TITLES: Readonly<Record<Topic, string>> = {
  refused: "REFUSED on",
  "hang-up": "Changes that hang up a session on",
  unchecked: "Could not check",
  unknown: "Cannot show",
  warning: "Warning for",
  change: "Changes on",
  drift: "Drift on",
  note: "Note for",
};

export const count = (number: number, noun: string): string => `${number} ${noun}${number === 1 ? "" : "s"}`;

/** A section's heading, up to the names of its hosts. */
export function headingOf({ topic, inGettytab, qualifier, places }: Section): string {
  const many = count(places.length, topic === "unknown" ? "resource" : "host");
  return `${TITLES[topic]} ${many}${inGettytab ? ", in gettytab" : ""}${qualifier ? `, ${qualifier}` : ""}:`;
}

export type Part = "heading" | "removed" | "added" | "sentence";

/** The lines of a report, each section followed by an empty one. */
export function asText(
  sections: readonly Section[],
  paint: (part: Part, line: string) => string = (_, line) => line,
): string[] {
  const partOf = (line: string): Part =>
    ({ "-": "removed" as const, "+": "added" as const })[line.charAt(0)] ?? "sentence";
  return sections.flatMap((section) => [
    paint("heading", printable(`${headingOf(section)} ${section.places.join(", ")}`)),
    ...section.lines.map((line) => paint(partOf(line), line)),
    "",
  ]);
}

/** How many hosts are in each state. */
export interface Tally {
  readonly differs: number;
  /** Those that differ only in what the run leaves alone. */
  readonly drifted?: number;
  readonly clean: number;
  readonly failed: number;
}

export function summaryOf({ differs, drifted = 0, clean, failed }: Tally): string {
  const drift = drifted > 0 ? `${drifted} with drift, ` : "";
  return `${count(differs + drifted + clean + failed, "host")}: ${differs} to change, ${drift}${clean} as declared, ${failed} failed.`;
}
