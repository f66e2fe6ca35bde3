import type { Dialect } from "../../format/dialects";
import { ClassEditor, unmetCapabilities } from "../../format/gettytab/editor";
import { type ClassEntry, parseEntries } from "../../format/gettytab/entry";
import { setField } from "../../format/gettytab/set-capability";
import { ClassTable } from "../../format/gettytab/table";
import { groupBy } from "../../format/group-by";
import { type Raw, toRaw, toText } from "../../format/text";
import type { Situation } from "../situation";
import type { Subject, View } from "./subject";

export function classSubject({ content, dialect }: Situation): Subject<ClassEntry> {
  const before = viewOf(content, dialect);
  return {
    noun: "class",
    before,
    view: (result) => (result === content ? before : viewOf(result, dialect)),
    newEditor: () => new ClassEditor(before.units, dialect),
    isOn: () => false,
    fieldsIn: ({ capabilities = {} }) => Object.keys(capabilities),
    write(editor: ClassEditor, name, { capabilities }, cleared) {
      editor.set(name, { ...Object.fromEntries(cleared.map((key) => [key, ""])), ...capabilities });
    },
    unmet: (declared, { capabilities }) =>
      capabilities ? unmetCapabilities(declared.capabilities ?? {}, capabilities) : ["text"],
    differIn: (a, b, fields) =>
      fields.some((key) => spellings(a, (name) => name === key) !== spellings(b, (name) => name === key)),
    differOutside(a, b, fields) {
      const rest = (entry: ClassEntry): Raw =>
        `${entry.names.join("|")}:${spellings(entry, (name) => !fields.includes(name))}`;
      return rest(a) !== rest(b);
    },
    // A key can stand twice, with two types, and then both spellings come back.
    revert: (current, original, fields) =>
      fields.reduce(
        (entry, key) => setField(entry, key, spellings(original, (name) => name === key) || undefined),
        current,
      ).text,
  };
}

function viewOf(content: Raw, dialect: Dialect): View<ClassEntry> {
  const units = parseEntries(content, dialect);
  const table = new ClassTable(content, dialect);
  const byName = groupBy(
    units.flatMap((entry) => entry.names.map((name) => ({ name, entry }))),
    ({ name }) => name,
  );
  const bodyOf = (name: string): Raw | undefined =>
    byName
      .get(toRaw(name))
      ?.map(({ entry }) => entry.body)
      .join("\n");
  return {
    units,
    bodyOf,
    stateOf(name) {
      const body = bodyOf(name);
      return body === undefined ? undefined : { text: toText(body), fields: undefined, capabilities: table.own(name) };
    },
  };
}

function spellings({ fields }: ClassEntry, wanted: (name: Raw) => boolean): Raw {
  return fields.flatMap(({ name, spelling }) => (wanted(name) ? [spelling] : [])).join(":");
}
