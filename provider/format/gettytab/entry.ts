import { type Dialect, TRAITS } from "../dialects";
import type { Unit } from "../slots";
import type { Raw } from "../text";

/** What stands between two colons. `mark` is `=` for text, `#` for a number, `@` for a cancellation and empty for a flag. */
export interface Capability {
  readonly name: Raw;
  readonly mark: string;
  readonly spelling: Raw;
}

/** A capability with its place in the entry's text. */
export interface Field extends Capability {
  readonly start: number;
  readonly end: number;
  /** Which of the entry's lines it starts on, from 0. */
  readonly row: number;
  /** Its line starts with `#`. Inside an entry that hides nothing from getty, but it does from whoever reads the file. */
  readonly looksCommentedOut: boolean;
}

/** One entry as it stands in the file. Edits go by this, and are checked by what `ClassTable` reads. */
export interface ClassEntry extends Unit {
  readonly dialect: Dialect;
  /** The first is `name`. A comment has none. */
  readonly names: readonly Raw[];
  readonly namesEnd: number;
  /** Without the blank ones that line continuations leave. */
  readonly fields: readonly Field[];
  /** Its last line ends in a backslash, or has no newline. Either way getty never sees it. */
  readonly unfinished: boolean;
}

export interface Joined {
  /** The offsets of the characters that are left once backslash and newline are taken out. */
  readonly kept: readonly number[];
  readonly next: number;
  readonly finished: boolean;
}

/** Reads one logical line. A backslash at the end joins the next line to it even in a comment. */
export function joinLines(file: Raw, start: number, dialect: Dialect): Joined {
  const kept: number[] = [];
  for (let at = start; at < file.length; at++) {
    // Except on NetBSD, getcap looks at what it has kept, so that after two backslashes an empty line continues too.
    const last = TRAITS[dialect].getcap === "squeezes" ? at - 1 : kept.at(-1);
    if (file[at] !== "\n") kept.push(at);
    else if (last !== undefined && file[last] === "\\") kept.pop();
    else return { kept, next: at + 1, finished: true };
  }
  return { kept, next: file.length, finished: false };
}

export function capabilityOf(spelling: Raw): Capability {
  const at = spelling.search(/[=#@]/);
  return { name: at < 0 ? spelling : spelling.slice(0, at), mark: spelling[at] ?? "", spelling };
}

export const isBlank = (text: Raw): boolean => /^[ \t\r]*$/.test(text);

export function parseEntries(file: Raw, dialect: Dialect): ClassEntry[] {
  const entries: ClassEntry[] = [];
  for (let start = 0, number = 1; start < file.length; ) {
    const text = file.slice(start, joinLines(file, start, dialect).next);
    entries.push(parseEntry(text, dialect, number));
    start += text.length;
    number += text.split("\n").length - 1;
  }
  return entries;
}

export function parseEntry(text: Raw, dialect: Dialect, number: number): ClassEntry {
  const { kept, finished } = joinLines(text, 0, dialect);
  const end = text.endsWith("\n") ? "\n" : "";
  const record = kept.map((at) => text[at]).join("");
  const [heading = "", ...rest] = record.startsWith("#") ? [] : record.split(":");
  const names = [...new Set(heading.split("|"))].filter((name) => !isBlank(name));

  const fields: Field[] = [];
  const rows = text.split("\n").map((row) => ({ length: row.length + 1, commented: /^[ \t]*#/.test(row) }));
  let [at, row, rowStart] = [heading.length + 1, 0, 0];
  for (const spelling of rest) {
    const [start = 0, last = 0] = [kept[at], kept[at + spelling.length - 1]];
    while (start >= rowStart + (rows[row]?.length ?? Number.POSITIVE_INFINITY)) rowStart += rows[row++]?.length ?? 0;
    const looksCommentedOut = rows[row]?.commented ?? false;
    if (!isBlank(spelling)) fields.push({ ...capabilityOf(spelling), start, end: last + 1, row, looksCommentedOut });
    at += spelling.length + 1;
  }
  const body = text.slice(0, text.length - end.length);
  const namesEnd = (kept[heading.length - 1] ?? -1) + 1;
  return { dialect, number, text, body, end, name: names[0], names, namesEnd, fields, unfinished: !finished };
}

/** Whether an entry added after this one would become part of it. */
export function dangles({ body, dialect }: ClassEntry): boolean {
  return !joinLines(`${body}\n`, 0, dialect).finished;
}
