import { describe, expect, test } from "vitest";
import { decodeRecord, encodeRecord, NOTHING_OWED } from "../../provider/plan/record";
import { GETTY, PlannedFile, request } from "../support/planning";

const ORIGINAL =
  "# head\nconsole none unknown off secure\na /getty vt on  secure # one\nb /getty vt on\nc /getty vt off\n";
const file = () => new PlannedFile(ORIGINAL);
const edit = (planned, from, to) => {
  expect(planned.content).toContain(from);
  planned.content = planned.content.replace(from, to);
};

describe("giving back", () => {
  test("a field that leaves the declaration is as it was", () => {
    const planned = file();
    planned.apply({ a: { status: "off", secure: false } });
    planned.apply({ a: { status: "off" } });
    expect(planned.content).toContain("a /getty vt off secure # one\n");
  });

  test("a field that leaves an added line is removed, but its command stays", () => {
    const planned = file();
    planned.apply({ n: { ...GETTY, status: "on", secure: true, comment: "x" } });
    planned.apply({ n: { status: "on" } });
    expect(planned.content).toBe(`${ORIGINAL}n "/usr/libexec/getty std.9600" vt100 on\n`);
  });

  test.each([0, 1])("a hand edit of an undeclared field stays, after %i more updates", (updates) => {
    const planned = file();
    planned.apply({ a: { status: "off" } });
    edit(planned, "# one", "# two");
    if (updates) planned.apply({ a: { status: "off", type: "xterm" } });
    planned.apply({});
    expect(planned.content).toBe(ORIGINAL.replace("# one", "# two"));
  });

  test("new columns stay", () => {
    const planned = file();
    planned.apply({ b: { status: "off" } });
    edit(planned, "b /getty vt off", "b\t/getty\tvt\toff");
    planned.apply({});
    expect(planned.content).toContain("b\t/getty\tvt\ton\n");
  });

  test("drift that was repaired leaves no trace", () => {
    const planned = file();
    planned.apply({ a: { secure: false } });
    edit(planned, "vt on # one", "vt secure on # one");
    planned.apply({ a: { secure: false } });
    planned.apply({});
    expect(planned.content).toBe(ORIGINAL);
  });

  test("a line that was removed by hand comes back to its place for `up`, and stays away for a delete", () => {
    const planned = file();
    planned.apply({ b: { status: "off" } });
    edit(planned, "b /getty vt off\n", "");
    planned.apply({ b: { status: "off" } });
    expect(planned.content).toBe(ORIGINAL.replace("b /getty vt on", "b /getty vt off"));
    edit(planned, "b /getty vt off\n", "");
    planned.apply({});
    expect(planned.content).toBe(ORIGINAL.replace("b /getty vt on\n", ""));
  });

  test("a file whose only line had no newline gets none, though it was empty in between", () => {
    const planned = new PlannedFile("a c vt off");
    for (const entries of [{ a: { absent: true } }, { a: { absent: true }, n: GETTY }, { n: GETTY }, {}])
      planned.apply(entries);
    expect(planned.content).toBe("a c vt off");
  });

  test("an absent line finds its place after lines were added above", () => {
    const planned = file();
    planned.apply({ b: { absent: true } });
    edit(planned, "# head\n", "# head\n# more\n# more\n");
    planned.apply({});
    expect(planned.content).toBe(ORIGINAL.replace("# head\n", "# head\n# more\n# more\n"));
  });
});

describe("handing over", () => {
  const declared = { a: { status: "off" }, b: { absent: true }, n: GETTY };

  test.each([
    ["kept", (ledger) => ledger],
    ["lost", () => ({ claims: [] })],
  ])("a successor changes nothing and inherits the originals, with the record %s", (_, fate) => {
    const planned = file();
    const { saved } = planned.apply(declared, { owner: "old" });
    const applied = planned.content;
    planned.ledger = fate(planned.ledger);
    expect(planned.apply(declared, { owner: "new" }).changes).toEqual([]);
    planned.apply({}, { owner: "old", saved });
    expect(planned.content).toBe(applied);
    planned.apply({}, { owner: "new" });
    expect(planned.content).toBe(ORIGINAL);
  });

  test("with the record lost, state alone gives the lines back", () => {
    const planned = file();
    const { saved } = planned.apply(declared);
    planned.ledger = { claims: [] };
    planned.apply({}, { saved });
    expect(planned.content).toBe(ORIGINAL);
  });

  test("a line that moves to another resource is not restored in between", () => {
    const planned = file();
    planned.apply({ a: { status: "off" } }, { owner: "file" });
    expect(planned.apply({}, { owner: "file", others: ["a"] }).changes).toEqual([]);
    expect(planned.apply({ a: { status: "off" } }, { owner: "entry" }).changes).toEqual([]);
    planned.apply({}, { owner: "entry" });
    expect(planned.content).toBe(ORIGINAL);
  });

  test("two resources for one line in one write: the second fails", () => {
    const outcomes = file().applyAll(
      request({ a: { status: "off" } }),
      request({ a: { status: "on" } }, { owner: "twin" }),
    );
    expect(outcomes.map((outcome) => outcome.error?.code)).toEqual([undefined, "declared-twice"]);
  });
});

describe("unmanaged", () => {
  const on = ORIGINAL.replace("console none unknown off", "console /getty vt on");

  test.each([
    ["off", on.replace("b /getty vt on", "b /getty vt off")],
    ["remove", on.replace("b /getty vt on\n", "")],
    ["keep", on],
  ])("%s spares console, lines that are off and declared lines, and is undone", (unmanaged, expected) => {
    const planned = new PlannedFile(on);
    planned.apply({ a: {} }, { unmanaged });
    expect(planned.content).toBe(expected);
    expect(planned.apply({ a: {} }, { unmanaged }).changes).toEqual([]);
    planned.apply({ a: {} });
    expect(planned.content).toBe(on);
  });

  test("spares what other resources declare or hold", () => {
    const planned = file();
    planned.apply({ a: { secure: true } }, { owner: "entry" });
    expect(planned.apply({}, { unmanaged: "off", others: ["b"] }).changes).toEqual([]);
  });

  test.each([{ status: "off" }, { secure: true }, { absent: true }])(
    "inherits the line of a removed entry that had %j",
    (declared) => {
      const planned = file();
      const { saved } = planned.apply({ b: declared }, { owner: "entry" });
      planned.apply({ a: {} }, { unmanaged: "off", others: [] });
      planned.apply({}, { owner: "entry", saved });
      expect(planned.content).toBe(ORIGINAL.replace("b /getty vt on", "b /getty vt off"));
      planned.apply({});
      expect(planned.content).toBe(ORIGINAL);
    },
  );

  test("a line that leaves `entries` is swept without coming on in between", () => {
    const planned = file();
    planned.apply({ a: {}, b: { status: "off" } }, { unmanaged: "off" });
    expect(planned.apply({ a: {} }, { unmanaged: "off" }).changes).toEqual([]);
  });
});

test("a new line that ends the line before it reports what that switches on", () => {
  const { changes } = new PlannedFile("a /getty vt on", "openbsd").apply({ n: GETTY });
  expect(changes[1]).toMatchObject({ name: "a", before: { fields: undefined }, after: { fields: { status: "on" } } });
});

test.each([
  [{ a: { status: "off" } }, /a: cannot import, as its status on the host is not as declared/],
  [{ n: GETTY }, /n: cannot import, as the file has no such line/],
])("import refuses %j", (entries, message) =>
  expect(() => file().apply(entries, { mustMatch: true })).toThrow(message),
);

test("FreeBSD 10 is refused `onifexists`, which it would read as a comment", () => {
  const planned = new PlannedFile(ORIGINAL, "freebsd", { facts: { release: "10.4-RELEASE" } });
  expect(() => planned.apply({ a: { status: "onifexists" } })).toThrow("FreeBSD 10.4-RELEASE has no `onifexists`");
});

describe("the record", () => {
  test("holds the earlier claims if the file was never replaced", () => {
    const planned = file();
    planned.apply({ a: { status: "off" } });
    const before = planned.situation;
    planned.apply({ b: { status: "off" } });
    const text = encodeRecord(planned.ledger, NOTHING_OWED, before);
    expect(decodeRecord(text, true, before.content).ledger).toEqual(before.ledger);
    expect(decodeRecord(text, true, planned.content).ledger).toEqual(planned.ledger);
    expect(decodeRecord(text, false, before.content).ledger).toEqual(planned.ledger);
  });

  test.each(["", "{", "null", '{"version":1,"claims":3}'])("counts as empty when it is %j", (text) => {
    expect(decodeRecord(text, false, "").ledger).toEqual({ claims: [] });
  });

  test("is refused if it is from a newer release", () => {
    expect(() => decodeRecord('{"version":4}', false, "")).toThrow(/format 4.*Upgrade/);
  });
});

test.each([
  ["a changed line", { status: "off" }, ""],
  ["a removed line", { absent: true }, ""],
  ["a duplicate", { unique: true }, "ttyv1 none xterm off\n"],
])("what is saved for %s below a secret does not quote the secret", (_, declared, duplicate) => {
  const original = `ttyv0 none xterm off\n${duplicate}ttyv1 none xterm on\nttyv2 none xterm off\n`;
  const file = new PlannedFile(original);
  file.apply({ ttyv0: { comment: "swordfish" } }, { owner: "keeper", secret: true });
  const { saved } = file.apply({ ttyv1: declared });
  expect(saved.claims).toHaveLength(1);
  expect(JSON.stringify(saved)).not.toContain("swordfish");
  file.apply({});
  file.apply({}, { owner: "keeper" });
  expect(file.content).toBe(original);
});
