import { describe, expect, test } from "vitest";
import { capabilitiesSchema, flatClassSchema } from "../../provider/declaration/classes";
import { EXACT, problemsIn } from "../../provider/declaration/schema";
import { TRAITS } from "../../provider/format/dialects";
import { parseLines } from "../../provider/format/ttys/line";
import { parseInventory } from "../../provider/inventory/load";
import { classesFirst } from "../../provider/plan/coming-classes";
import { planForApply } from "../../provider/plan/planner";
import { decodeRecord, encodeRecord, NOTHING_OWED } from "../../provider/plan/record";
import { conductOfLine } from "../../provider/system/classes";
import { classRequest, PlannedGettytab } from "../support/classes";
import { PlannedFile } from "../support/planning";

const ORIGINAL =
  "default:\\\n\t:np:sp#1200:\nP|Pc:\\\n\t:ht:\n2|std.9600|9600-baud:\\\n\t:sp#9600:\nslow:to#5:tc=9600-baud:\nspare:ht:\n";
const line = (name, gettyClass, status = "on") => `${name} "/usr/libexec/getty ${gettyClass}" vt ${status}\n`;
const TTYS = line("v0", "Pc") + line("v1", "P") + line("u0", "slow") + line("u1", "spare", "off");
const file = (dialect = "freebsd", overrides = {}) => new PlannedGettytab(ORIGINAL, dialect, TTYS, overrides);
const said = ({ findings }) =>
  findings.filter(({ code }) => code !== "not-bsd").map(({ code, message }) => `[${code}] ${message}`);
const saying = (...parts) => parts.map((part) => expect.stringMatching(part));
const PATHS = {
  facts: {
    paths: new Map([
      ["/bin/greeter", "program"],
      ["/bin/none", "missing"],
    ]),
  },
};

describe("giving back", () => {
  test("a capability that leaves the declaration is as it was, and one that leaves an added class is removed", () => {
    const planned = file();
    planned.apply({ Pc: { ht: false, to: 9 }, k: { ht: true, tc: "Pc" } });
    planned.apply({ Pc: { to: 9 }, k: { tc: "Pc" } });
    expect(planned.content).toBe(`${ORIGINAL.replace("\t:ht:", "\t:ht:to#9:")}k:\\\n\t:tc=Pc:\n`);
  });

  test("a hand edit of another capability or of the aliases stays, and drift that was repaired leaves no trace", () => {
    const planned = file();
    const declared = { "std.9600": { sp: 300 }, Pc: { ht: "" }, spare: { to: 1 } };
    planned.apply(declared);
    planned.content = planned.content
      .replace("sp#300:", "sp#300:nc:")
      .replace("P|Pc", "P|Pc|pc")
      .replace("to#1", "to#2");
    expect(planned.apply(declared).changes).toMatchObject([{ name: "spare", before: { capabilities: { to: 2 } } }]);
    planned.apply({});
    expect(planned.content).toBe(ORIGINAL.replace("sp#9600:", "sp#9600:nc:").replace("P|Pc:\\\n\t:ht:", "P|Pc|pc:ht:"));
  });

  test.each([
    ["kept", (ledger) => ledger],
    ["lost", () => ({ claims: [] })],
  ])("a class that is declared again under an alias does not change, with the record %s", (_, fate) => {
    const planned = file();
    const { saved } = planned.apply({ "std.9600": { sp: 300 } }, { owner: "old" });
    planned.ledger = fate(planned.ledger);
    expect(planned.apply({ "9600-baud": { sp: 300 } }, { owner: "new" }).changes).toEqual([]);
    expect(planned.apply({}, { owner: "old", saved }).changes).toEqual([]);
    planned.apply({}, { owner: "new" });
    expect(planned.content).toBe(ORIGINAL);
  });

  test("two resources may not declare one class under two names", () => {
    const outcomes = file().applyAll(classRequest({ P: {} }), classRequest({ Pc: {} }, { owner: "twin" }));
    expect(outcomes[1].error.message).toBe(
      "Pc: two resources declare this class of this file, one of them as `P`. Keep one.",
    );
    expect(() => file().apply({ Pc: {} }, { others: ["P"] })).toThrow("one of them as `P`");
  });

  test("`import` needs the class to be as declared", () => {
    expect(file().apply({ Pc: { ht: true } }, { mustMatch: true }).changes).toEqual([]);
    expect(() => file().apply({ Pc: { ht: true, to: 1 } }, { mustMatch: true })).toThrow(
      "its to on the host is not as declared",
    );
    expect(() => file().apply({ k: {} }, { mustMatch: true })).toThrow("the file has no such class");
  });

  test("the record is version 2 for as long as it may have to hold a class", () => {
    const planned = file();
    planned.apply({ spare: { absent: true } });
    const before = planned.situation;
    planned.apply({});
    const leaving = encodeRecord(planned.ledger, NOTHING_OWED, before);
    expect([encodeRecord(before.ledger, NOTHING_OWED), leaving].map((text) => JSON.parse(text).version)).toEqual([
      2, 2,
    ]);
    expect(decodeRecord(leaving, true, before.content).ledger).toEqual(before.ledger);
  });
});

test.each([
  [{ Pc: { to: 90 } }, ["v0", "v1"]],
  [{ "std.9600": { sp: 300 } }, ["u0"]],
  [{ "std.9600": { to: 9 } }, []],
  [{ default: { ht: true } }, ["u0"]],
  [{ spare: { to: 9 }, k: { ht: true } }, []],
])("%j reaches the active lines %j, and no guard speaks", (classes, users) => {
  const outcome = file().apply(classes);
  expect([outcome.users, said(outcome)]).toEqual([users, []]);
});

describe("the guards of a change to a class", () => {
  test.each([
    [
      { Pc: { absent: true } },
      [
        /^\[unknown-class\] the class `Pc` would be gone, so getty on v0 would offer no login/,
        /`P`.* v1 /,
        /^\[last-login\]/,
      ],
    ],
    [
      { 2: { absent: true } },
      [/^\[unknown-class\] the class `slow` would lose a class that it includes, so getty on u0/],
    ],
    [{ slow: { tc: "std.960" } }, [/^\[unknown-class\] .*includes `std.960`.* on u0 .*Did you mean `std.9600`/]],
    [{ 2: { tc: "slow" } }, [/^\[broken-class\] the class `slow` includes itself/]],
    [
      { default: { absent: true } },
      [/^\[broken-class\] getty reads the class `default` before any other/, /^\[last-login\]/],
    ],
    [{ slow: { al: "-" } }, [/^\[broken-class\] `al` in the class `slow` is not a user's name/]],
    [{ slow: { lo: "greeter" } }, [/^\[relative-program\]/]],
    [
      { slow: { lo: "/bin/none" } },
      [/^\[missing-program\] `\/bin\/none`, the login program of the class `slow`, does not exist/],
    ],
    [{ 2: { al: "guest" } }, [/^\[autologin\] the class `slow` logs in whoever reaches u0/]],
    [{ slow: { al: "root", lo: "/bin/greeter" } }, []],
    [{ spare: { absent: true } }, []],
    [{ spare: { al: "guest" } }, []],
    [{ k: { tc: "nosuch" } }, [/^\[no-effect\] the class `k` includes `nosuch`.*no line can use it/]],
    [{ spare: { np: false } }, [/^\[no-effect\] `np` .*getty still takes this from `default`/]],
    [{ spare: { nd: 1 } }, [/^\[no-effect\] `nd` .*no longer supports it/]],
  ])("%j", (classes, expected) => expect(said(file("freebsd", PATHS).apply(classes))).toEqual(saying(...expected)));

  test("an autologin that a break leads to counts", () => {
    const planned = new PlannedGettytab("default:\nk:nx=next:\nnext:nx=k:\n", "freebsd", line("u0", "k"));
    const outcome = planned.apply({ next: { al: "guest" } });
    expect([outcome.users, said(outcome)]).toEqual([[], saying(/autologin.*`k`.*u0/)]);
  });

  test("a refused class is not written, and the others are", () => {
    const planned = file();
    const plan = planForApply(planned.situation, [
      classRequest({ slow: { absent: true } }),
      classRequest({ k: {} }, { owner: "k" }),
    ]);
    expect([plan.content, plan.outcomes[0].error.code]).toEqual([`${ORIGINAL}k:\n`, "unknown-class"]);
  });

  test("a class cannot be given back while a line uses it, unless that line leaves in the same run", () => {
    const leaving = (extra) => {
      const planned = file();
      planned.apply({ k: {} });
      planned.ttys += line("v2", "k");
      return said(planned.apply({}, extra));
    };
    expect(leaving({})).toEqual(saying(/unknown-class.*`k` would be gone.* v2 /));
    expect(leaving({ comingLines: parseLines(TTYS, TRAITS.freebsd) })).toEqual([]);
  });

  test("a class that was already broken may be changed", () => {
    const planned = new PlannedGettytab("default:\nk:tc=nosuch:\n", "freebsd", line("v0", "k"));
    expect(said(planned.apply({ k: { ht: true } }))).toEqual([]);
    expect(planned.apply({ k: { tc: "" } }).users).toEqual(["v0"]);
  });

  test("a compiled database would hide the change", () => {
    const facts = { paths: new Map([["/etc/gettytab.db", "present"]]) };
    expect(said(file("freebsd", { facts }).apply({ k: {} }))).toEqual(saying(/^\[class-database\]/));
  });
});

describe("the guards of a line's class", () => {
  const ttys = (gettytab, dialect) =>
    new PlannedFile(line("v0", "default") + line("v1", "k", "off"), dialect, { facts: { ...PATHS.facts, gettytab } });
  const turnedOn = (gettytab, dialect, extra = {}) =>
    said(ttys(gettytab, dialect).apply({ v1: { status: "on" } }, extra));

  test.each([
    ["k:\\\n#\t:sp#9600:\\\n\t:al=guest:\n", "freebsd", [/^\[autologin\]/]],
    ["k:al=guest:\n", "openbsd", []],
    ["k:tc=nosuch:\n", "freebsd", [/^\[unknown-class\].*would offer no login/]],
    ["k:tc=nosuch:\n", "netbsd", [/^\[unknown-class\].*would run with the default speed/]],
    ["k:ht:", "freebsd", [/^\[unknown-class\] \/etc\/gettytab has no class `k`/]],
    ["default:al=guest:\nk:al@:\n", "netbsd", [/^\[autologin\]/]],
    ["a:al=guest:\nk:al@:tc=a:\n", "freebsd", []],
    ["k:al=root:lo=/bin/greeter:\n", "freebsd", []],
    ["k:al=root:lo=/usr/bin/login:\n", "freebsd", [/^\[autologin\]/]],
    ["k:al=:\n", "freebsd", [/^\[broken-class\]/]],
    [undefined, "freebsd", []],
  ])("%j on %s", (gettytab, dialect, expected) => expect(turnedOn(gettytab, dialect)).toEqual(saying(...expected)));

  test.each([
    ["a:\n", { k: { tc: "a" } }, []],
    ["a:\nk:tc=a:\n", { a: { al: "guest" } }, [/^\[autologin\]/]],
    ["k:\n", { k: { absent: true } }, [/^\[unknown-class\]/]],
    ["a:\n", { k: { nn: true } }, [/^\[unknown-class\]/]],
  ])("%j is judged as it will be after %j", (gettytab, coming, expected) => {
    const { situation } = ttys(gettytab, "freebsd");
    const [, found] = classesFirst(situation, new PlannedGettytab(gettytab).situation, [classRequest(coming)]);
    expect(turnedOn(found.facts.gettytab, "freebsd")).toEqual(saying(...expected));
  });

  test.each([
    ["/usr/libexec/getty", /^\[getty-arguments\] on v1, getty has no class/],
    ["/usr/libexec/getty k vt100", /^\[getty-arguments\] on v1, getty takes `vt100`/],
  ])("%s is refused", (command, expected) => {
    expect(said(ttys("k:\n", "netbsd").apply({ v1: { status: "on", command } }))).toEqual(saying(expected));
  });

  test.each([
    ["freebsd", "k:al=root:\n", []],
    ["freebsd", "k:al=root:lo=/bin/greeter:\n", ["replacesLogin"]],
    ["freebsd", "k:pl:pp=/usr/sbin/ppp:\n", ["replacesLogin"]],
    ["openbsd", "a:\n", ["breakage"]],
  ])("to the login guards on %s, %j is %j", (dialect, gettytab, expected) => {
    const behaviour = conductOfLine({ command: "/usr/libexec/getty k" }, ttys(gettytab, dialect).situation);
    expect(["breakage", "replacesLogin"].filter((key) => behaviour[key])).toEqual(expected);
  });
});

describe("declaring", () => {
  test("an inventory gives each capability its type", () => {
    const text =
      'hosts:\n  a:\n    gettytab:\n      k: { sp: "9600", c0: 0x10, f0: 040, ht: yes, al: 1000, lo: false, np: "" }\n';
    expect(parseInventory(text, "inventory.yaml").hosts[0].classes.get("k")).toEqual({
      capabilities: { sp: 9600, c0: 16, f0: 32, ht: true, al: "1000", lo: false, np: "" },
    });
  });

  test("each fault is named by its capability, and repeats no value", () => {
    const problems = problemsIn(capabilitiesSchema(EXACT).safeParse({ la: "hunter2", sp: "hunter2", ht: true }).error);
    expect(problems.map(({ path }) => path)).toEqual([["la"], ["sp"]]);
    expect(JSON.stringify(problems)).not.toContain("hunter2");
    expect(problemsIn(flatClassSchema(EXACT).safeParse({ absent: true, ht: true }).error)).toMatchObject([
      { path: ["absent"] },
    ]);
  });
});
