import fc from "fast-check";
import { TRAITS } from "../../provider/format/dialects";
import { hasCapability } from "../../provider/format/gettytab/capabilities";
import { parseLines } from "../../provider/format/ttys/line";
import { PlannedFile, request } from "./planning";

export const GETTY_DIALECTS = ["freebsd", "netbsd", "openbsd"];

/** A class is its capabilities, or `{ absent: true }`, as in an inventory. */
export const classesOf = (classes) =>
  new Map(Object.entries(classes).map(([name, each]) => [name, each.absent ? each : { capabilities: each }]));

export const classRequest = (classes, extra = {}) => request({}, { classes: classesOf(classes), ...extra });

/** A gettytab and its record in memory, beside a ttys file that stays as it is. */
export class PlannedGettytab extends PlannedFile {
  constructor(
    content,
    dialect = "freebsd",
    public ttys = "",
    overrides = {},
  ) {
    super(content, dialect, { subject: "gettytab", path: "/etc/gettytab", ...overrides });
  }

  get situation() {
    const base = super.situation;
    const lines = parseLines(this.ttys, TRAITS[this.dialect]);
    return { ...base, lines, facts: { ...base.facts, gettytab: this.content } };
  }

  apply(classes, extra = {}) {
    return super.apply({}, { classes: classesOf(classes), ...extra });
  }
}

export const CLASS_NAMES = ["c0", "c1", "c2", "c3", "c4"];

const oneOf = fc.constantFrom;
const field = oneOf(
  ...["ht", "np", "ht@", "sp#9600", "sp#0x12c0", "sp=9600", "to#30", "al=guest", "al@", "zz", "lm=", " ht"],
  ...["im=\\r\\n%h\\072 ", "im=B\xfcro^G", "tc=c0", "tc=c1", "tc=c3", "tc=nosuch"],
);
const separator = oneOf(":", ":", ":", "::", ":\\\n\t:", ":\\\n\t:", ":\\\n#\t:", "\\\n\t:", ":\\\n");

const entry = (name) =>
  fc
    .tuple(
      oneOf(name, name, `${name}|${name}-alias`, `${name}-first|${name}|Class ${name}`),
      fc.array(fc.tuple(separator, field), { maxLength: 5 }),
      oneOf(":", ":", ":", ":", "", ": ", ":\r", ":\\\n"),
    )
    .map(([heading, fields, tail]) => heading + fields.flat().join("") + tail);

/** Files as people leave them, as raw bytes: most entries sound, some misread. */
export const gettytabFile = fc
  .tuple(
    fc.shuffledSubarray(CLASS_NAMES).chain((names) => fc.tuple(...names.map(entry))),
    fc.infiniteStream(oneOf([], [], [""], ["#"], ["# \xe9"], ["#old:\\", "#\t:ht:"], ["\t:np:"])),
    oneOf(true, true, false),
  )
  .map(([entries, fillers, terminated]) => {
    const lines = entries.flatMap((line) => [...fillers.next().value, line]);
    return lines.join("\n") + (terminated && lines.length > 0 ? "\n" : "");
  });

const text = fc.string({ unit: oneOf(..."ab7 :\\^@#=|?\r\n\t\x1b\x01\x7fé“"), maxLength: 8 });
const orUnset = (value) => fc.oneof({ arbitrary: value, weight: 3 }, oneOf(false, ""));

/** Capabilities that the dialect has. */
export const capabilitiesFor = (dialect) =>
  fc.record(
    {
      ht: oneOf(true, false, ""),
      sp: orUnset(fc.nat(4_000_000)),
      im: orUnset(text),
      lm: text,
      tc: oneOf("c0", "c2", "c3-alias", ""),
      ...(hasCapability("al", dialect) && { al: orUnset(text) }),
    },
    { requiredKeys: [], noNullPrototype: true },
  );
