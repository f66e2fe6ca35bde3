import type { Declaration } from "../declaration/declaration";
import type { Editor } from "../format/editor";
import { differences, FIELD_NAMES, type FieldName, mapText, namesIn, pickFields, UNSET } from "../format/fields";
import { keywordOf } from "../format/getttyent";
import { fieldsAsMeant, type Line, parseLine } from "../format/line";
import { rewriteLine } from "../format/rewrite";
import { type Raw, toRaw, withoutLineEnd } from "../format/text";
import type { Claim } from "./record";

/** Brings a line to its declaration, and returns what is needed to give it back. */
export function takeLine(
  editor: Editor,
  name: string,
  declared: Declaration,
  prior: Claim | undefined,
): Pick<Claim, "original" | "written" | "place"> {
  const key = toRaw(name);
  const current = editor.find(key);
  const { absent, ...fields } = declared;
  const original = originalOf(current, prior, absent === true);

  if (absent) {
    editor.remove(key);
  } else {
    const lastKnown = prior?.written ?? prior?.original ?? null;
    if (!current && lastKnown !== null) editor.restore(key, lastKnown);
    const dropped = namesIn(prior?.declared ?? {}).filter((field) => fields[field] === undefined);
    const cleared = original === null ? pickFields(UNSET, dropped) : {};
    if (original !== null && differIn(editor.find(key), original, dropped))
      editor.replaceBody(key, withoutLineEnd(original));
    editor.set(key, { ...cleared, ...mapText(fields, toRaw) });
  }
  const place = original === null ? undefined : editor.placeOf(key);
  return { original, written: editor.find(key)?.text ?? null, ...(place && { place }) };
}

/** Undoes a claim, and keeps whatever others have done to the line since. */
export function giveLineBack(editor: Editor, claim: Claim): void {
  const key = toRaw(claim.name);
  const current = editor.find(key);
  if (claim.declared.absent) {
    if (!current && claim.original !== null) editor.restore(key, claim.original);
  } else if (current) {
    if (claim.original === null) editor.remove(key);
    else editor.replaceBody(key, withoutLineEnd(withoutClaim(current, claim, claim.original)));
  }
}

function originalOf(current: Line | undefined, prior: Claim | undefined, absent: boolean): Raw | null {
  if (!prior) return current?.text ?? null;
  if (prior.declared.absent) return prior.original ?? current?.text ?? null;
  // Someone else removed the line. If the declaration now agrees, there is nothing to put back later.
  if (!current) return absent ? null : prior.original;
  return prior.original === null ? null : withoutClaim(current, prior, prior.original);
}

/** The line as it would stand had the claim never been made. */
function withoutClaim(current: Line, claim: Claim, original: Raw): Raw {
  const written = claim.written ?? original;
  if (current.body === withoutLineEnd(written)) return original;

  const declared = namesIn(claim.declared);
  const undeclared = FIELD_NAMES.filter((field) => !declared.includes(field));
  const first = parseLine(original, current.traits, 0);
  const onlyDrifted =
    differIn(current, written, declared) &&
    !differIn(current, original, undeclared) &&
    unknownWords(current) === unknownWords(first);
  if (onlyDrifted) return original;
  return rewriteLine(current, pickFields(fieldsAsMeant(first), declared), "\n").text;
}

function differIn(line: Line | undefined, other: Raw, fields: readonly FieldName[]): boolean {
  if (!line) return false;
  const ours = pickFields(fieldsAsMeant(line), fields);
  const theirs = pickFields(fieldsAsMeant(parseLine(other, line.traits, 0)), fields);
  return differences(ours, theirs).length + differences(theirs, ours).length > 0;
}

function unknownWords(line: Line): Raw {
  const spellings = line.words.slice(3).map((word) => word.spelling);
  return spellings.filter((spelling) => !keywordOf(spelling, line.traits)).join(" ");
}
