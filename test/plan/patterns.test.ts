import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { encodeRecord, NOTHING_OWED } from "../../provider/plan/record";
import { fieldsFor, NAMES, SEEDED, ttysFile } from "../support/arbitraries";
import { GETTY, PlannedFile, request } from "../support/planning";

const ORIGINAL = `console none unknown off secure
v0 /getty vt on secure
v1 /getty vt on secure
v2 /getty vt on secure
# v3 is spare
#v3 "/usr/libexec/getty Pc" vt on secure
p0 none network off secure
`;
const file = (dialect?, overrides?) => new PlannedFile(ORIGINAL, dialect, overrides);
const changed = (outcome) => outcome.changes.map((change) => change.name);
const flags = ({ content }) =>
  content
    .split("\n")
    .filter((row) => /^v/.test(row))
    .map((row) => row.replace(" /getty vt", ""));

describe("precedence", () => {
  test.each([
    [
      { "v[1-7]": { status: "off" }, "*": { secure: false }, v0: { secure: true } },
      ["v0 on secure", "v1 off", "v2 off"],
    ],
    [{ v1: { status: "on" }, "v*": { status: "off", secure: false } }, ["v0 off", "v1 on", "v2 off"]],
    [{ "v*": { status: "off" }, "v[12]": { status: "on" } }, ["v0 off secure", "v1 on secure", "v2 on secure"]],
    [{ "v[12]": { status: "on" }, "v*": { status: "off" } }, ["v0 off secure", "v1 off secure", "v2 off secure"]],
    [{ "v*": { absent: true }, v0: {} }, ["v0 on secure"]],
    [{ "v*": { secure: false }, "v?": { absent: true }, "v[0]": { status: "off" } }, ["v0 off"]],
    [{ "v*": { secure: false }, v1: { absent: true } }, ["v0 on", "v2 on"]],
    [
      { "v*": { status: "off" }, v9: { command: "/getty", type: "vt" } },
      ["v0 off secure", "v1 off secure", "v2 off secure", "v9 off"],
    ],
  ])("%j holds, stays, and is given back", (entries, expected) => {
    const planned = file();
    planned.apply(entries);
    expect(flags(planned)).toEqual(expected);
    const again = planned.apply(entries);
    expect([again.changes, again.findings]).toEqual([[], []]);
    planned.apply({});
    expect(planned.content).toBe(ORIGINAL);
  });
});

test("a pattern adds no line, and passes over inactive ptys, which a name still reaches", () => {
  const planned = file();
  expect(changed(planned.apply({ "*": { ...GETTY, secure: false } }))).toEqual(["console", "v0", "v1", "v2"]);
  expect(changed(planned.apply({ "*": { ...GETTY, secure: false }, p0: {} }))).toEqual(["p0"]);
});

test("a key that is the name of a line is that line, also once it has been removed", () => {
  const planned = new PlannedFile("v? c vt off\nv1 c vt off\n");
  for (const _ of [1, 2]) planned.apply({ "v?": { absent: true } });
  expect(planned.content).toBe("v1 c vt off\n");
});

describe("drift", () => {
  const entries = { "v*": { status: "off" } };

  test("a line that comes to match is changed, and later given back", () => {
    const planned = file();
    planned.apply(entries);
    planned.content += "v5 /getty vt on\n";
    const outcome = planned.apply(entries);
    expect([changed(outcome), [...outcome.before.keys()]]).toEqual([["v5"], ["v0", "v1", "v2", "v5"]]);
    planned.apply({});
    expect(planned.content).toBe(`${ORIGINAL}v5 /getty vt on\n`);
  });

  test("one that stops matching is given back", () => {
    const planned = file();
    planned.apply(entries);
    expect(planned.apply({ "v[01]": { status: "off" } }).changes).toMatchObject([{ name: "v2", givenBack: true }]);
    expect(flags(planned)).toEqual(["v0 off secure", "v1 off secure", "v2 on secure"]);
  });

  test("one that was removed by hand stays away", () => {
    const planned = file();
    planned.apply(entries);
    planned.content = planned.content.replace(/^v1.*\n/m, "");
    expect(planned.apply(entries).changes).toEqual([]);
    expect(planned.ledger.claims.map(({ name }) => name)).toEqual(["v0", "v2"]);
  });

  test("a line that a name added goes with that name", () => {
    const planned = file();
    planned.apply({ ...entries, v9: GETTY });
    expect(planned.apply(entries).changes).toMatchObject([{ name: "v9", after: undefined }]);
  });

  test("with the record lost, state alone keeps removed lines matching, and gives them back", () => {
    const planned = file();
    const { saved } = planned.apply({ "v*": { absent: true } });
    planned.ledger = { claims: [] };
    expect(planned.apply({ "v*": { absent: true } }, { saved }).findings).toEqual([]);
    planned.apply({});
    expect(planned.content).toBe(ORIGINAL);
  });
});

describe("beside other resources", () => {
  const off = { "v*": { status: "off" } };

  test("a line that another declares is its own, in the same write or not, and still counts as a match", () => {
    expect(changed(file().apply(off, { others: ["v1"] }))).toEqual(["v0", "v2"]);
    expect(file().apply({ "v[1]": { status: "off" } }, { others: ["v1"] }).findings).toEqual([]);
    const outcomes = file().applyAll(request(off), request({ v1: { secure: false } }, { owner: "entry" }));
    expect(outcomes.map((outcome) => outcome.error ?? changed(outcome))).toEqual([["v0", "v2"], ["v1"]]);
  });

  test("so is one that another stack holds", () => {
    const planned = file();
    planned.apply({ v1: {} }, { owner: "theirs", stack: "other" });
    expect(changed(planned.apply(off, { others: [] }))).toEqual(["v0", "v2"]);
  });

  test("a line moves from an entry to a pattern, to another's pattern and to an entry, and is never on in between", () => {
    const planned = file();
    const [named, pattern] = [{ v1: { status: "off" } }, { "v[1]": { status: "off" } }];
    const { saved } = planned.apply(named, { owner: "entry" });
    const steps = [
      [pattern, { owner: "a", others: [] }],
      [{}, { owner: "entry", saved }],
      [{}, { owner: "a", others: ["v[1]"] }],
      [pattern, { owner: "b", others: [] }],
      [pattern, { owner: "b", others: ["v1"] }],
      [named, { owner: "last" }],
    ];
    for (const [entries, extra] of steps) expect(planned.apply(entries, extra).changes).toEqual([]);
    planned.apply({}, { owner: "last" });
    expect([planned.content, planned.ledger.claims]).toEqual([ORIGINAL, []]);
  });

  test("patterns of two resources may not meet on a line", () => {
    expect(() => file().apply(off, { others: ["*1"] })).toThrow(/v1: patterns of two resources match this line/);
    expect(changed(file().apply(off, { others: ["con*"] }))).toHaveLength(3);
  });

  test("`unmanaged` spares what a pattern matches, its own or another's", () => {
    expect(changed(file().apply({ "v[0]": {} }, { unmanaged: "off", others: ["v[1]"] }))).toEqual(["v2"]);
  });
});

test.each([
  ["u*", "the pattern `u*` matches no line, and so does nothing"],
  ["v[3-7]", "(line 6 would match, but is commented out)"],
  ["p?", "no line but inactive pty lines"],
])("%s matches nothing, which is a warning unless it is optional", (key, message) => {
  expect(file().apply({ [key]: { status: "off" } }).findings).toEqual([
    { code: "no-match", message: expect.stringContaining(message) },
  ]);
  expect(file().apply({ [key]: { status: "off", optional: true } })).toMatchObject({ findings: [], skipped: [key] });
});

test("the guards see the lines of a pattern", () => {
  const codes = new PlannedFile(ORIGINAL.replaceAll(" /getty ", ' "/getty Pc" '))
    .apply({ "*": { absent: true } })
    .findings.map(({ code }) => code);
  expect(codes).toEqual(expect.arrayContaining(["last-login", "console-removed"]));
});

describe("optional", () => {
  test("a line that is missing is not added, and its words need not be this system's", () => {
    const planned = file();
    const outcome = planned.apply({
      v3: { ...GETTY, local: true, optional: true },
      v1: { status: "off", optional: true },
    });
    expect([changed(outcome), outcome.skipped, [...outcome.declared.keys()]]).toEqual([["v1"], ["v3"], ["v1"]]);
  });

  test("it is drift when it comes, and is not put back when it goes", () => {
    const planned = file();
    const entries = { v3: { status: "off", optional: true } };
    planned.apply(entries);
    planned.content = planned.content.replace("#v3", "v3");
    expect(changed(planned.apply(entries))).toEqual(["v3"]);
    planned.content = planned.content.replace("\nv3", "\n#v3");
    expect([planned.apply(entries).changes, planned.ledger.claims]).toEqual([[], []]);
  });

  test.each([
    [
      "v3",
      "v3: the file has no such line: line 6 has it commented out. If it may be missing, declare `optional: true`.",
    ],
    ["consol", "the file has no such line. Did you mean `console`?"],
    ["/dev/v1", "Did you mean `v1`?"],
  ])("without it, the error for %s points on", (name, message) => {
    expect(() => file().apply({ [name]: { status: "off" } })).toThrow(message);
  });
});

test("the record of patterns and optional lines is one that the first release reads", () => {
  const planned = file();
  planned.apply({ "v[1]": { status: "off", optional: true }, v0: { secure: false, optional: true } });
  const { version, claims } = JSON.parse(encodeRecord(planned.ledger, NOTHING_OWED));
  expect([version, claims.map(({ declared }) => declared)]).toEqual([1, [{ secure: false }, { status: "off" }]]);
});

test.each([
  ["6.2-RELEASE", "DragonFly 6.2-RELEASE has no `onifexists`"],
  ["6.4-RELEASE", "if this host is DragonFly 6.4.0"],
  ["6.5-DEVELOPMENT", ""],
])("`onifexists` on DragonFly %s", (release, message) => {
  const planned = file("dragonfly", { facts: { system: "DragonFly", release } });
  const [{ error, findings }] = planned.applyAll(request({ v1: { status: "onifexists" } }));
  expect((error ?? findings[0])?.message ?? "").toEqual(message && expect.stringContaining(message));
});

test("any series of patterns and names settles in one write, and is undone to the original bytes", () => {
  const key = fc.constantFrom("*", "t[0-2]", "t[!1]", "?4", ...NAMES);
  const fields = fc.tuple(fieldsFor("freebsd"), fc.boolean()).map(([given, optional]) => ({ ...given, optional }));
  const entries = fc.array(fc.tuple(key, fc.oneof(fields, fields, fc.constant({ absent: true }))), { maxLength: 3 });
  let written = 0;
  const property = fc.property(ttysFile, fc.array(entries, { maxLength: 3 }), (before, series) => {
    const planned = new PlannedFile(before);
    for (const each of series.map((pairs) => Object.fromEntries(pairs))) {
      const [outcome] = planned.applyAll(request(each));
      if (outcome.error) continue;
      written += Number(outcome.changes.length > 0);
      expect(planned.apply(each).changes).toEqual([]);
    }
    planned.apply({});
    expect([planned.content, planned.ledger]).toEqual([before, { claims: [] }]);
  });
  fc.assert(property, SEEDED);
  expect(written).toBeGreaterThan(SEEDED.numRuns / 4);
});
