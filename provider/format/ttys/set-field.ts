import type { Traits } from "../dialects";
import { TtysError } from "../errors";
import { type Raw, trimBlanksEnd } from "../text";
import { isOneOf } from "../values";
import { CONDITIONS, FIELD_NAMES, type FieldName, type Flag, SETTINGS, type Setting, STATUSES } from "./fields";
import { escapeWord } from "./fparseln";
import { keywordOf } from "./getttyent";
import { type Line, liveWords, withBody } from "./line";
import { quote, type Word } from "./words";

export function spell(value: Raw, traits: Traits): Raw {
  return traits.fparseln ? escapeWord(quote(value)) : quote(value);
}

/** Changes the bytes of one field and no others. The caller checks how the result is read. */
export function setField(line: Line, field: FieldName, value: Raw | boolean): Line {
  if (field === "command" || field === "type") return setPositional(line, field, String(value));
  if (field === "comment") return setComment(line, String(value));
  if (field === "status") return setStatus(line, String(value));
  if (isOneOf(SETTINGS, field)) {
    return setWord(line, field, value === "" ? undefined : `${field}=${spell(String(value), line.traits)}`);
  }
  // Audits, such as lynis's, look for this word on the console's line. Leaving `secure` out means the same to init.
  const isSpeltOut = field === "secure" && line.name === "console" && line.traits.words.has("insecure");
  return setWord(line, field, value ? field : isSpeltOut ? "insecure" : undefined);
}

function splice(line: Line, start: number, end: number, text: Raw): Line {
  return withBody(line, line.body.slice(0, start) + text + line.body.slice(end));
}

const columnGap = (line: Line): string => (line.body.includes("\t") ? "\t" : " ");

function fieldBefore(line: Line, index: number, field: FieldName): Word {
  const previous = line.words[index - 1];
  if (previous) return previous;
  const missing = line.words.length < 2 && index > 2 ? "command and type" : FIELD_NAMES[line.words.length - 1];
  throw new TtysError(
    "incomplete-line",
    `\`${field}\` needs the line to have a ${missing} before it. Declare that too.`,
  );
}

function setPositional(line: Line, field: "command" | "type", value: Raw): Line {
  const index = field === "command" ? 1 : 2;
  const word = line.words[index];
  if (word) return splice(line, word.start, word.end, spell(value, line.traits));
  const { end } = fieldBefore(line, index, field);
  return splice(line, end, end, columnGap(line) + spell(value, line.traits));
}

function setComment(line: Line, comment: Raw): Line {
  const { body, hash } = line;
  if (hash === undefined) return withBody(line, `${body}${/[ \t]$/.test(body) ? "" : columnGap(line)}# ${comment}`);
  if (comment === "") return withBody(line, trimBlanksEnd(body.slice(0, hash)));
  const lead = /^#[ \t]*(?=[^ \t])/.exec(body.slice(hash))?.[0] ?? "# ";
  return splice(line, hash, body.length, lead + comment);
}

function setStatus(line: Line, status: string): Line {
  if (!line.traits.words.has("ifconsole") || status === "off") return setWord(line, "status", status);
  const wanted = status.slice("on".length);
  const conditions = liveWords(line).filter((word) => isOneOf(CONDITIONS, word.spelling));
  const unwanted = conditions.filter((word) => word.spelling !== wanted);
  const needsWord = wanted !== "" && unwanted.length === conditions.length;
  return setWord(removeWords(line, unwanted), "status", needsWord ? `on ${wanted}` : "on");
}

function fieldOf(word: Word, traits: Traits): FieldName | undefined {
  const keyword = keywordOf(word.spelling, traits)?.replace("=", "");
  if (isOneOf(STATUSES, keyword)) return "status";
  if (keyword === "insecure") return "secure";
  return isOneOf(FIELD_NAMES, keyword) ? keyword : undefined;
}

/** Makes `spelling` the only word for `field`, or with none removes them all. */
function setWord(line: Line, field: "status" | Flag | Setting, spelling: Raw | undefined): Line {
  const live = liveWords(line);
  const present = live.filter((word) => fieldOf(word, line.traits) === field);
  if (spelling === undefined) return removeWords(line, present);
  const [first, ...repeats] = present;
  if (first) return splice(removeWords(line, repeats), first.start, first.end, spelling);

  const rank = (name: FieldName | undefined): number => FIELD_NAMES.indexOf(name ?? "status");
  const previous = live.findLast((word) => rank(fieldOf(word, line.traits)) < rank(field));
  if (previous) return splice(line, previous.end, previous.end, ` ${spelling}`);
  const next = line.words[3];
  if (next) return splice(line, next.start, next.start, `${spelling} `);
  const { end } = fieldBefore(line, 3, field);
  return splice(line, end, end, columnGap(line) + spelling);
}

function removeWords(line: Line, words: readonly Word[]): Line {
  // From the right, so that the offsets of those still to go stay true.
  return words.reduceRight((draft, { start, end }) => {
    const index = draft.words.findIndex((word) => word.start === start);
    const next = draft.words[index + 1];
    // The gap before the first flag is a column, and passes to the flag after it.
    if (index === 3 && next) return splice(draft, start, next.start, "");
    return splice(draft, draft.words[index - 1]?.end ?? start, end, "");
  }, line);
}
