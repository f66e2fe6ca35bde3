import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { GettytabDocument, TtysError } from "../../../provider/format";
import { parseEntries } from "../../../provider/format/gettytab/entry";
import { SEEDED } from "../../support/arbitraries";
import {
  CLASS_NAMES,
  capabilitiesFor,
  classRequest,
  GETTY_DIALECTS,
  gettytabFile,
  PlannedGettytab,
} from "../../support/classes";

const open = (raw, dialect = "freebsd") => new GettytabDocument(Buffer.from(raw, "latin1"), dialect);
const textOf = (document) => document.toBytes().toString("latin1");

describe("an edit changes only what it must", () => {
  test.each([
    [
      "a new class, with tc last",
      "",
      { tc: "Pc", ht: true, sp: 9600, np: false, al: "guest", lm: "" },
      "k:\\\n\t:al=guest:ht:np@:sp#9600:tc=Pc:\n",
    ],
    ["a new class with nothing", "# end", {}, "# end\nk:\n"],
    ["one value, by an alias", "a|k:\\\n\t:np:sp#300:ht:\n", { sp: 9600 }, "a|k:\\\n\t:np:sp#9600:ht:\n"],
    [
      "no value that reads the same",
      "k:sp#0x2580:im=\\072^g:\n",
      { sp: 9600, im: ":\x07" },
      "k:sp#0x2580:im=\\072^g:\n",
    ],
    ["a new capability, last", "k:\\\n\t:np:\n", { ht: true }, "k:\\\n\t:np:ht:\n"],
    ["with the colon that was missing", "k:np\n", { ht: true }, "k:np:ht:\n"],
    ["and with one after a backslash", "k:lm=a\nb:\n", { lm: "\\" }, "k:lm=\\\\:\nb:\n"],
    ["before tc", "k:\\\n\t:tc=a:\n", { ht: true }, "k:\\\n\t:ht:tc=a:\n"],
    ["not on a line that looks commented out", "k:np:\\\n#\t:to#1:\n", { ht: true }, "k:np:ht:\\\n#\t:to#1:\n"],
    ["in place after a tc that lacks it", "k:tc=a:sp#1:\na:ht:\n", { sp: 2 }, "k:tc=a:sp#2:\na:ht:\n"],
    ["before a tc that has it", "k:tc=a:sp#1:\na:sp#3:\n", { sp: 1 }, "k:sp#1:tc=a:\na:sp#3:\n"],
    ["the wrong type and a repeat", "k:sp=1:ht:sp#2:\n", { sp: 3 }, "k:sp#3:ht:\n"],
    ["a removal, of a misspelt one too", "k:ht:zz=1:np:ht@:\n", { ht: "", zz: "" }, "k:np:\n"],
    ["with the line that it leaves empty", "k:\\\n\t:ht:\\\n\t:np:\n", { ht: "" }, "k:\\\n\t:np:\n"],
    ["a final newline, without which getty drops the class", "k:ht:", { ht: true }, "k:ht:\n"],
    ["escapes", "k:\n", { im: "@a:\\^\r\n\x1b\x017\x7f" }, "k:im=\\100a\\072\\\\\\^\\r\\n\\E\\0017\\177:\n"],
  ])("%s", (_, before, capabilities, after) => expect(textOf(open(before).set("k", capabilities))).toBe(after));
});

describe("an edit is refused, and changes nothing", () => {
  test.each([
    ["openbsd", "k:\n", { al: "guest" }, /`al` is not a capability on OpenBSD, only on FreeBSD, NetBSD, DragonFly/],
    ["netbsd", "k:\n", { ht: true, nc: true }, /`nc` is not a capability on NetBSD/],
    ["freebsd", "k:\n", { la: "guest" }, /`la` is not a capability of getty. Did you mean `al`\?/],
    ["freebsd", "k:\n", { SP: 9600 }, /Did you mean `sp`\?/],
    ["freebsd", "k:\n", { speed: 9600 }, /Did you mean `sp`\?/],
    ["freebsd", "k:\n", { sp: "9600" }, /`sp` must be a whole number/],
    ["freebsd", "k:\n", { sp: -1 }, /`sp` must be a whole number/],
    ["freebsd", "k:\n", { al: true }, /`al` must be text/],
    ["freebsd", "k:\n", { ht: 1 }, /`ht` must be true, false/],
    ["freebsd", "k:\n", { im: "a\0" }, /`im` must not contain a NUL/],
    ["freebsd", "k:\n", { tc: "a:al=root" }, /`tc` must be the name of a class/],
    ["freebsd", "k:\n\na|k:\n", { ht: true }, /lines 1 and 3/],
    ["freebsd", "k:\\\r\n\t:np:\r\n", { ht: true }, /carriage return/],
    ["freebsd", "k:np:\\\n", { np: true }, /ends in a backslash/],
    ["freebsd", "# end \\\n", { ht: true }, /ends in a backslash/],
    ["43bsd", "k:\n", { ht: true }, /cannot be declared for 4.3BSD/],
  ])("%s %j %j", (dialect, text, capabilities, message) => {
    const document = open(text, dialect);
    expect(() => document.set("k", capabilities)).toThrow(message);
    expect(textOf(document)).toBe(text);
  });

  test.each(["", "a|b", "a:b", "#a", "a b", "a\\", "std.*"])("the name %j", (name) => {
    expect(() => open("").set(name, {})).toThrow(/`name` must/);
  });
});

const name = fc.constantFrom(...CLASS_NAMES);

describe.each(GETTY_DIALECTS)("on %s", (dialect) => {
  test("any bytes round-trip", () => {
    const byte = fc.oneof(fc.integer({ min: 1, max: 253 }), fc.constantFrom(...Buffer.from("\n\r\t :|#\\=@tc")));
    const property = fc.property(fc.array(byte, { maxLength: 600, size: "max" }), (bytes) => {
      const document = new GettytabDocument(Buffer.from(bytes), dialect);
      expect(document.toBytes().equals(Buffer.from(bytes))).toBe(true);
      expect([...document.diagnostics, ...document.classes].every(({ line }) => line >= 1)).toBe(true);
    });
    fc.assert(property, SEEDED);
  });

  test("an edit reads back as asked, leaves all else alone, and changes nothing when repeated", () => {
    let accepted = 0;
    const property = fc.property(gettytabFile, name, capabilitiesFor(dialect), (before, edited, capabilities) => {
      const document = open(before, dialect);
      try {
        document.set(edited, capabilities);
      } catch (error) {
        expect(error).toBeInstanceOf(TtysError);
        expect(textOf(document)).toBe(before);
        return;
      }
      accepted++;
      const after = textOf(document);
      const reread = open(after, dialect);
      for (const [key, value] of Object.entries(capabilities)) expect(reread.get(edited)[key] ?? "", key).toBe(value);
      const rest = (raw) =>
        parseEntries(raw, dialect).flatMap(({ names, body, fields }) =>
          names.includes(edited)
            ? fields.filter((field) => !(field.name in capabilities)).map((field) => field.spelling)
            : [body],
        );
      expect(rest(after)).toEqual(rest(before));
      expect(textOf(reread.set(edited, capabilities))).toBe(after);
    });
    fc.assert(property, SEEDED);
    expect(accepted).toBeGreaterThan(SEEDED.numRuns / 2);
  });

  test("undoing any series of edits, in any order, gives the original bytes", () => {
    const declaration = fc.oneof({ arbitrary: capabilitiesFor(dialect), weight: 3 }, fc.constant({ absent: true }));
    const order = fc.shuffledSubarray(CLASS_NAMES, { minLength: CLASS_NAMES.length });
    const edits = fc.array(fc.tuple(name, declaration), { maxLength: 7 });
    let changed = 0;
    const property = fc.property(gettytabFile, edits, order, (before, series, owners) => {
      const file = new PlannedGettytab(before, dialect);
      for (const [owner, declared] of series) file.applyAll(classRequest({ [owner]: declared }, { owner }));
      if (file.content !== before) changed++;
      for (const owner of owners) file.apply({}, { owner });
      expect(file.content).toBe(before);
      expect(file.ledger).toEqual({ claims: [] });
    });
    fc.assert(property, SEEDED);
    expect(changed).toBeGreaterThan(SEEDED.numRuns / 2);
  });
});
