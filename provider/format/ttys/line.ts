import type { Traits } from "../dialects";
import { BYTE_ORDER_MARK, type Raw, trimBlanksEnd, withoutLineEnd } from "../text";
import { FLAGS, type LineFields, SETTINGS, UNSET } from "./fields";
import { continues, scanEscaped } from "./fparseln";
import { keywordOf, type Reading, readAsSystem, readEntry } from "./getttyent";
import { type Scan, scanWords, type Word } from "./words";

/**
 * One line, seen twice: `words` are what its author meant, and `readings` are what the system makes of it.
 * Edits go by the first and are checked by the second.
 */
export interface Line extends Scan {
  readonly traits: Traits;
  /** From 1, in the file as it was parsed. */
  readonly number: number;
  /** With its line end. On NetBSD, with the lines that continue it. */
  readonly text: Raw;
  readonly body: Raw;
  readonly end: string;
  readonly name: Raw | undefined;
  readonly readings: readonly Reading[];
}

export const NO_BREAK_SPACE = /\xc2\xa0|(?<![\x80-\xff])\xa0/;
const BLANKS = " \t\r\f\v";

export function parseLines(file: Raw, traits: Traits): Line[] {
  const lines: Line[] = [];
  let start = 0;
  let firstNumber = 1;
  for (let at = 0, number = 1; at < file.length; number++) {
    const next = file.indexOf("\n", at) + 1 || file.length;
    const joined = traits.fparseln && next < file.length && continues(file.slice(at, next));
    at = next;
    if (joined) continue;
    lines.push(parseLine(file.slice(start, next), traits, firstNumber));
    start = next;
    firstNumber = number + 1;
  }
  return lines;
}

export function parseLine(text: Raw, traits: Traits, number: number): Line {
  const body = withoutLineEnd(text);
  const { words, hash } = (traits.fparseln ? scanEscaped : scanWords)(body, BLANKS);
  const end = text.slice(body.length);
  return { traits, number, text, body, end, words, hash, name: nameOf(words[0]), readings: readAsSystem(text, traits) };
}

/** The name as it looks in an editor, so that a declaration finds a damaged line and does not add a twin. */
function nameOf(word: Word | undefined): Raw | undefined {
  if (!word) return undefined;
  if (word.value !== word.spelling && word.spelling.startsWith('"')) return word.value;
  const visible = word.value.startsWith(BYTE_ORDER_MARK) ? word.value.slice(BYTE_ORDER_MARK.length) : word.value;
  return visible.split(NO_BREAK_SPACE).find((part) => part !== "");
}

export function withBody(line: Line, body: Raw): Line {
  return parseLine(body + line.end, line.traits, line.number);
}

/** Whether a line added after this one would become part of it. */
export function dangles(line: Line): boolean {
  const last = line.text.slice(line.body.lastIndexOf("\n") + 1);
  return line.traits.fparseln && continues(last);
}

/** The words after the type that the system gets as far as. */
export function liveWords(line: Line): Word[] {
  const rest = line.words.slice(3);
  const stop =
    line.traits.unknownWord === "stops" ? rest.findIndex((word) => !keywordOf(word.spelling, line.traits)) : -1;
  return stop < 0 ? rest : rest.slice(0, stop);
}

/** The fields as the system reads them; undefined where it does not see the line under its name. */
export function fieldsAsRead(line: Line): LineFields | undefined {
  const [reading] = line.readings;
  return reading && reading.name === line.name ? fieldsOf(reading, line) : undefined;
}

/** The fields as they would be read, were it not for the line's length, its end or a `#` that touches a word. */
export function fieldsAsMeant(line: Line): LineFields {
  const reading = readEntry(`${line.words.map((word) => word.spelling).join(" ")}\n`, line.traits);
  return reading ? fieldsOf(reading, line) : { ...UNSET };
}

function fieldsOf(reading: Reading, line: Line): LineFields {
  const comment = line.hash === undefined ? "" : trimBlanksEnd(line.body.slice(line.hash + 1)).replace(/^[ \t]+/, "");
  // Adding keys to a copy made by `...` is five times slower in Node 20, and the planner asks this of every line often.
  const fields: LineFields = Object.assign({}, UNSET, { status: reading.status, comment });
  if (line.words.length > 1 && reading.command !== null) fields.command = reading.command;
  if (line.words.length > 2 && reading.type !== null) fields.type = reading.type;
  for (const flag of FLAGS) fields[flag] = reading.flags.has(flag);
  for (const setting of SETTINGS) fields[setting] = reading.settings[setting] ?? "";
  return fields;
}

/** The entries that someone has put behind a `#`, each parsed without it. A sentence that starts with a name is not one. */
export function commentedOut(lines: readonly Line[]): Line[] {
  return lines
    .filter((line) => line.name === undefined && line.hash !== undefined)
    .map((line) => parseLine(line.text.replace(/^[ \t#]+/, ""), line.traits, line.number))
    .filter(({ words }) => words.length > 2 && /^(\/|none$|$)/.test(words[1]?.value ?? ""));
}
