import { TRAITS } from "../../format/dialects";
import { groupBy } from "../../format/group-by";
import { type Raw, toRaw, toText } from "../../format/text";
import { keepColumn } from "../../format/ttys/columns";
import { Editor } from "../../format/ttys/editor";
import {
  differences,
  FIELD_NAMES,
  type FieldName,
  mapText,
  namesIn,
  pickFields,
  UNSET,
} from "../../format/ttys/fields";
import { keywordOf } from "../../format/ttys/getttyent";
import { fieldsAsMeant, fieldsAsRead, type Line, parseLines } from "../../format/ttys/line";
import { rewriteLine } from "../../format/ttys/rewrite";
import { isEnabled } from "../../system/init";
import type { Situation } from "../situation";
import type { Subject, View } from "./subject";

export function lineSubject({ lines, content, dialect }: Situation): Subject<Line> {
  const traits = TRAITS[dialect];
  const before = viewOf(lines);
  return {
    noun: "line",
    before,
    view: (result) => (result === content ? before : viewOf(parseLines(result, traits))),
    newEditor: () => new Editor(lines, traits),
    isOn: (line) => isEnabled(fieldsAsRead(line)),
    fieldsIn: namesIn,
    write(editor: Editor, name, declared, cleared: readonly FieldName[]) {
      editor.set(name, { ...pickFields(UNSET, cleared), ...mapText(pickFields(declared, FIELD_NAMES), toRaw) });
    },
    unmet: (declared, { fields }) => (fields ? differences(declared, fields) : ["text"]),
    differIn,
    differOutside: (a, b, fields) =>
      differIn(
        a,
        b,
        FIELD_NAMES.filter((field) => !fields.includes(field)),
      ) || unknownWords(a) !== unknownWords(b),
    revert(current, original, fields: readonly FieldName[]) {
      const reverted = rewriteLine(current, pickFields(fieldsAsMeant(original), fields), "\n");
      return keepColumn(current, reverted, [original]).text;
    },
  };
}

function viewOf(units: readonly Line[]): View<Line> {
  const byName = groupBy(units, (line) => line.name);
  const bodyOf = (name: string): Raw | undefined =>
    byName
      .get(toRaw(name))
      ?.map(({ body }) => body)
      .join("\n");
  return {
    units,
    bodyOf,
    stateOf(name) {
      const line = byName.get(toRaw(name))?.at(-1);
      const fields = line && fieldsAsRead(line);
      return line && { text: toText(bodyOf(name) ?? ""), fields: fields && mapText(fields, toText) };
    },
  };
}

function differIn(a: Line, b: Line, fields: readonly FieldName[]): boolean {
  const [ours, theirs] = [pickFields(fieldsAsMeant(a), fields), pickFields(fieldsAsMeant(b), fields)];
  return differences(ours, theirs).length + differences(theirs, ours).length > 0;
}

function unknownWords(line: Line): Raw {
  const spellings = line.words.slice(3).map((word) => word.spelling);
  return spellings.filter((spelling) => !keywordOf(spelling, line.traits)).join(" ");
}
