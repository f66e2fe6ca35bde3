import type { Raw } from "../text";
import { type ClassEntry, type Field, parseEntry } from "./entry";

function splice(entry: ClassEntry, start: number, end: number, text: Raw): ClassEntry {
  return parseEntry(entry.text.slice(0, start) + text + entry.text.slice(end), entry.dialect, entry.number);
}

/** Makes `spelling` the only field of this name, or with none removes them all. No other field's bytes change. */
export function setField(entry: ClassEntry, name: Raw, spelling: Raw | undefined): ClassEntry {
  const present = entry.fields.filter((field) => field.name === name);
  const [first] = present;
  // From the right, so that the offsets of those still to go stay true.
  const rest = present.slice(spelling === undefined ? 0 : 1).reduceRight(removeField, entry);
  if (spelling === undefined) return rest;
  return first ? splice(rest, first.start, first.end, spelling) : addField(rest, spelling);
}

/** A new field goes last, but before any `tc=`, whose capabilities would otherwise win. */
function addField(entry: ClassEntry, spelling: Raw): ClassEntry {
  const inclusion = entry.fields.findIndex(({ name }) => name === "tc");
  const next = entry.fields[inclusion];
  if (next && !looksCommentedOut(entry, next)) return splice(entry, next.start, next.start, `${spelling}:`);
  const earlier = next ? entry.fields.slice(0, inclusion) : entry.fields;
  const end = earlier.findLast((field) => !looksCommentedOut(entry, field))?.end ?? entry.namesEnd;
  const isLast = !entry.text.includes(":", end);
  return splice(entry, end, end, `:${spelling}${isLast ? ":" : ""}`);
}

/** Inside an entry a `#` hides nothing from getty, but it does from whoever reads the file. */
export function looksCommentedOut({ text }: ClassEntry, { start }: Field): boolean {
  return /^[ \t]*#/.test(text.slice(text.lastIndexOf("\n", start) + 1, start + 1));
}

function removeField(entry: ClassEntry, { start, end }: Field): ClassEntry {
  const { text } = entry;
  const after = text[end] === ":" ? end + 1 : end;
  // A continuation line that held nothing else goes too, where a colon is left to end the field before it.
  const lineStart = text.lastIndexOf("\n", start);
  const alone =
    /^:\\\n[ \t]*:$/.test(text.slice(Math.max(0, lineStart - 2), start)) &&
    /^(\\\n|\n|$)/.test(text.slice(after, after + 2));
  return splice(entry, alone ? lineStart - 1 : start, after, "");
}

export function composeEntry(name: Raw, spellings: readonly Raw[]): Raw {
  return spellings.length === 0 ? `${name}:\n` : `${name}:\\\n\t:${spellings.join(":")}:\n`;
}
