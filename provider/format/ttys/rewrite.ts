import type { Traits } from "../dialects";
import { TtysError } from "../errors";
import { damageOf, problemsOf } from "./diagnostics";
import { canSay, differences, FIELD_NAMES, type FieldName, type Fields, namesIn, wordsNeeded } from "./fields";
import { isTooLong } from "./getttyent";
import { fieldsAsMeant, fieldsAsRead, type Line, parseLine, parseLines, withBody } from "./line";
import { setField } from "./set-field";
import { withCommandQuoted } from "./unquoted";

/** The smallest additions that make a system read a line as it is meant. Each is used only if needed. */
const REPAIRS: readonly ((line: Line, lineEnd: string) => Line)[] = [
  (line) => line,
  (line) => {
    const { body, hash } = line;
    return hash === line.words.at(-1)?.end ? withBody(line, `${body.slice(0, hash)} ${body.slice(hash)}`) : line;
  },
  (line, lineEnd) => (line.end === "" ? parseLine(line.text + lineEnd, line.traits, line.number) : line),
  (line) => (line.end === "\r\n" ? withBody(line, `${line.body} `) : line),
];

export function satisfies(line: Line, wanted: Fields): boolean {
  const read = fieldsAsRead(line);
  return read !== undefined && differences(wanted, read).length === 0;
}

export function requireWord(word: string, traits: Traits): void {
  if (canSay(traits, word)) return;
  throw new TtysError("unsupported-word", `${traits.title} has no \`${word}\`. Leave it out for this system.`);
}

/** Gives a line that the system reads with the `wanted` fields (in raw bytes), or throws the reason why there is none. */
export function rewriteLine(line: Line, wanted: Fields, lineEnd: string): Line {
  for (const word of wordsNeeded(wanted)) requireWord(word, line.traits);
  if (satisfies(line, wanted)) return line;
  const damage = damageOf(line);
  if (damage) throw new TtysError(damage.code, `the line cannot be edited safely: ${damage.message}`);

  let draft = withCommandQuoted(line, wanted);
  for (const field of namesIn(wanted)) {
    const value = wanted[field];
    if (value !== undefined && fieldsAsMeant(draft)[field] !== value) draft = setField(draft, field, value);
  }
  for (const repair of REPAIRS) {
    draft = repair(draft, lineEnd);
    if (staysOneEntry(line, draft) && satisfies(draft, wanted) && disturbed(line, draft, wanted).length === 0)
      return draft;
  }
  throw refusal(line, draft, wanted);
}

function staysOneEntry(before: Line, after: Line): boolean {
  return (
    after.readings.length <= Math.max(1, before.readings.length) && parseLines(after.text, after.traits).length === 1
  );
}

/** The undeclared fields that now read as neither what they were nor what they were meant to be. */
function disturbed(before: Line, after: Line, wanted: Fields): FieldName[] {
  const [was, meant, now] = [fieldsAsRead(before), fieldsAsMeant(before), fieldsAsRead(after)];
  const followsType = (field: FieldName): boolean =>
    wanted.type !== undefined && (field === "dialup" || field === "network");
  return FIELD_NAMES.filter(
    (field) =>
      wanted[field] === undefined &&
      !followsType(field) &&
      now?.[field] !== meant[field] &&
      now?.[field] !== was?.[field],
  );
}

function refusal(before: Line, draft: Line, wanted: Fields): TtysError {
  const { title, limit } = draft.traits;
  if (limit && isTooLong(draft.text, draft.traits)) {
    return new TtysError(
      "line-too-long",
      `the line would be ${draft.text.length - 1} bytes, and ${title} reads only ${limit.longest}. Shorten the command or the comment.`,
    );
  }
  const read = fieldsAsRead(draft);
  const [field] = [...differences(wanted, read), ...disturbed(before, draft, wanted)];
  if (field !== undefined && wanted[field] === false && read?.type === field) {
    return new TtysError(
      "unwritable",
      `on ${title} the type \`${field}\` sets that flag too. Change the type, or leave \`${field}\` out.`,
    );
  }
  const cause = problemsOf(draft)[0]?.message ?? "Change the value, or correct the line by hand.";
  return new TtysError("unwritable", `${title} would not read \`${field ?? "name"}\` back as declared. ${cause}`);
}
