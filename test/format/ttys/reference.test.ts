import { expect, test } from "vitest";
import { DIALECTS, TtysDocument } from "../../../provider/format";
import { essentials } from "../../../provider/format/ttys/fields";
import { has, listReference, needing, reference } from "../../support/needs";

needing("reference")("real files", () => {
  const corpus = DIALECTS.flatMap((dialect) => listReference("corpus", dialect).map((name) => [dialect, name]));

  test("every dialect has some", () => {
    expect(new Set(corpus.map(([dialect]) => dialect)).size).toBe(DIALECTS.length);
  });

  test.each(corpus)("%s/%s round-trips and reads as its own parser reads it", (dialect, name) => {
    const bytes = reference("corpus", dialect, name);
    const document = new TtysDocument(bytes, dialect);
    expect(document.toBytes().equals(bytes)).toBe(true);
    expect(document.entries).toEqual(JSON.parse(reference("expected", dialect, name.replace(/ttys$/, "json"))));
    expect(document.diagnostics).toEqual([]);
  });
});

needing("reference")("edge cases", () => {
  const cases = has("reference") ? JSON.parse(reference("edge-cases.json")) : [];

  test("there are some", () => expect(cases.length).toBeGreaterThan(0));

  test.each(cases)("$id reads as each real parser reads it", ({ text, results }) => {
    const read = DIALECTS.map((dialect) => [dialect, new TtysDocument(text, dialect).entries]);
    expect(Object.fromEntries(read)).toEqual(results);
  });
});

needing("reference")("the manuals' examples", () => {
  test.each(["43bsd", "freebsd-legacy", "freebsd", "netbsd"])(
    "can be declared, written and read back on %s",
    (dialect) => {
      const manual = new TtysDocument(reference("manual-examples", `${dialect}.ttys`), dialect);
      const written = new TtysDocument("", dialect);
      for (const { name } of manual.entries) written.set(name, essentials(manual.get(name)));

      const reread = new TtysDocument(written.toBytes(), dialect);
      expect(reread.entries.length).toBeGreaterThan(3);
      expect(reread.entries).toEqual(manual.entries);
      for (const { name } of manual.entries) expect(reread.get(name)).toEqual(manual.get(name));
    },
  );
});
