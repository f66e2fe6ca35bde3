import type { Traits } from "../dialects";
import type { Raw } from "../text";
import type { Fields } from "./fields";
import { isTooLong } from "./getttyent";
import { type Line, parseLine, withBody } from "./line";
import { rewriteLine } from "./rewrite";
import { setField, spell } from "./set-field";

const TAB_STOP = 8;

/** The entry whose columns new lines take: the last that has a status, or else the last. */
export function columnModel(lines: readonly Line[]): Line | undefined {
  const entries = lines.filter((line) => line.words.length > 2 && !line.body.includes("\n"));
  return entries.findLast((line) => line.words.length > 3) ?? entries.at(-1);
}

export function composeLine(
  name: Raw,
  fields: Fields & { command: Raw; type: Raw },
  traits: Traits,
  lineEnd: string,
  model: Line | undefined,
): Line {
  const { command, type } = fields;
  let line = parseLine([name, command, type].map((value) => spell(value, traits)).join(" ") + lineEnd, traits, 0);
  if (fields.status === "off") line = setField(line, "status", "off");
  if (fields.secure === false) line = setField(line, "secure", false);
  const { comment, ...words } = fields;
  const compact = rewriteLine(line, fields, lineEnd);
  let aligned = align(rewriteLine(line, words, lineEnd), model);
  if (comment) aligned = setField(aligned, "comment", comment);
  return isTooLong(aligned.text, traits) ? compact : aligned;
}

function align(line: Line, model: Line | undefined): Line {
  const columns = line.words.slice(0, 4);
  let body = "";
  columns.forEach((word, index) => {
    if (index > 0) body += gapBefore(index, width(body), model);
    body += line.body.slice(word.start, index === columns.length - 1 ? undefined : word.end);
  });
  return withBody(line, body);
}

function gapBefore(index: number, from: number, model: Line | undefined): string {
  if (!model) return "\t";
  const gaps = model.words.slice(1, 4).map((word, at) => model.body.slice(model.words[at]?.end, word.start));
  if (gaps.every((gap) => gap === " ")) return " ";
  const word = model.words[index];
  const column = word ? width(model.body.slice(0, word.start)) : 0;
  if (!(gaps[index - 1] ?? gaps.join("")).includes("\t")) return " ".repeat(Math.max(1, column - from));
  const tabs = Math.floor(column / TAB_STOP) - Math.floor(from / TAB_STOP);
  return tabs > 0 ? "\t".repeat(tabs) + " ".repeat(column % TAB_STOP) : "\t";
}

function width(text: Raw): number {
  let column = 0;
  for (const character of text) column += character === "\t" ? TAB_STOP - (column % TAB_STOP) : 1;
  return column;
}
