import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { DIALECTS, TtysDocument, TtysError } from "../../../provider/format";
import { fieldsFor, NAMES, SEEDED, ttysFile } from "../../support/arbitraries";
import { PlannedFile, request } from "../../support/planning";

const open = (raw, dialect) => new TtysDocument(Buffer.from(raw, "latin1"), dialect);
const name = fc.constantFrom(...NAMES);

describe.each(DIALECTS)("on %s", (dialect) => {
  test("any bytes round-trip", () => {
    const byte = fc.oneof(fc.integer({ min: 1, max: 253 }), fc.constantFrom(...Buffer.from('\n\r\t "#\\on')));
    const property = fc.property(fc.array(byte, { maxLength: 600, size: "max" }), (bytes) => {
      const document = new TtysDocument(Buffer.from(bytes), dialect);
      expect([...document.toBytes()]).toEqual(bytes);
      expect(document.diagnostics.every(({ line }) => line >= 1)).toBe(true);
    });
    fc.assert(property, SEEDED);
  });

  test("an edit reads back as asked, leaves other lines alone, and changes nothing when repeated", () => {
    let accepted = 0;
    const property = fc.property(ttysFile, name, fieldsFor(dialect), (before, line, fields) => {
      const document = open(before, dialect);
      try {
        document.set(line, fields);
      } catch (error) {
        expect(error).toBeInstanceOf(TtysError);
        expect(document.toBytes().toString("latin1")).toBe(before);
        return;
      }
      accepted++;
      const after = document.toBytes().toString("latin1");
      const reread = open(after, dialect);
      expect(reread.get(line)).toMatchObject(fields);
      const others = (raw) =>
        raw
          .replace(/\r?\n$/, "")
          .split(/\r?\n/)
          .filter((row) => !row.trimStart().startsWith(line));
      expect(others(after)).toEqual(before === "" ? [] : others(before));
      expect(reread.set(line, fields).toBytes().toString("latin1")).toBe(after);
    });
    fc.assert(property, SEEDED);
    expect(accepted).toBeGreaterThan(SEEDED.numRuns / 2);
  });

  test("undoing any series of edits, in any order, gives the original bytes", () => {
    const declaration = fc.oneof(
      { arbitrary: fieldsFor(dialect), weight: 3 },
      { arbitrary: fc.constant({ absent: true }), weight: 1 },
    );
    const order = fc.shuffledSubarray(NAMES, { minLength: NAMES.length });
    let changed = 0;
    const property = fc.property(
      ttysFile,
      fc.array(fc.tuple(name, declaration), { maxLength: 7 }),
      order,
      (before, edits, owners) => {
        const file = new PlannedFile(before, dialect);
        for (const [line, declared] of edits) file.applyAll(request({ [line]: declared }, { owner: line }));
        if (file.content !== before) changed++;
        for (const owner of owners) file.apply({}, { owner });
        expect(file.content).toBe(before);
        expect(file.ledger).toEqual({ claims: [] });
      },
    );
    fc.assert(property, SEEDED);
    expect(changed).toBeGreaterThan(SEEDED.numRuns / 2);
  });
});
