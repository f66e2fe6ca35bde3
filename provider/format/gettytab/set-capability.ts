import type { Raw } from "../text";
import { type ClassEntry, type Field, parseEntry } from "./entry";

function splice(entry: ClassEntry, start: number, end: number, text: Raw): ClassEntry {
  return parseEntry(entry.text.slice(0, start) + text + entry.text.slice(end), entry.dialect, entry.number);
}

/** Makes `spelling` the only field of this name, or with none removes them all. No other field's bytes change. */
export function setField(entry: ClassEntry, name: Raw, spelling: Raw | undefined): ClassEntry {
  const present = entry.fields.filter((field) => field.name === name);
  const [first] = present;
  const rest = withoutFields(entry, present.slice(spelling === undefined ? 0 : 1));
  if (spelling === undefined) return rest;
  if (!first) return addField(rest, spelling);
  // With no colon after it, a backslash at the end of the value would join the next entry to this one.
  const isExposed = spelling.endsWith("\\") && rest.text[first.end] !== ":";
  return splice(rest, first.start, first.end, isExposed ? `${spelling}:` : spelling);
}

/** A new field goes last, but before any `tc=`, whose capabilities would otherwise win. */
function addField(entry: ClassEntry, spelling: Raw): ClassEntry {
  const inclusion = entry.fields.findIndex(({ name }) => name === "tc");
  const next = entry.fields[inclusion];
  if (next && !next.looksCommentedOut) return splice(entry, next.start, next.start, `${spelling}:`);
  const earlier = next ? entry.fields.slice(0, inclusion) : entry.fields;
  const end = earlier.findLast((field) => !field.looksCommentedOut)?.end ?? entry.namesEnd;
  const isLast = !entry.text.includes(":", end);
  return splice(entry, end, end, `:${spelling}${isLast ? ":" : ""}`);
}

function withoutFields(entry: ClassEntry, fields: readonly Field[]): ClassEntry {
  if (fields.length === 0) return entry;
  const { text } = entry;
  let [kept, from] = ["", 0];
  for (const { start, end } of fields) {
    const after = text[end] === ":" ? end + 1 : end;
    const before = text.slice(from, start);
    // A continuation line that held nothing else goes too, where a colon is left to end the field before it.
    const endsLine = /^(\\\n|\n|$)/.test(text.slice(after, after + 2));
    kept += endsLine ? before.replace(/:\\\n[ \t]*:$/, ":") : before;
    from = after;
  }
  return parseEntry(kept + text.slice(from), entry.dialect, entry.number);
}

export function composeEntry(name: Raw, spellings: readonly Raw[]): Raw {
  return spellings.length === 0 ? `${name}:\n` : `${name}:\\\n\t:${spellings.join(":")}:\n`;
}
