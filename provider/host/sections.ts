import { toText } from "../format/text";
import type { Reply } from "./remote";

/** The lines that a script printed in one section, without the empty ones. */
export function linesOf(reply: Reply, section: string): string[] {
  return toText(reply.sections.get(section) ?? "")
    .split("\n")
    .filter((line) => line !== "");
}
