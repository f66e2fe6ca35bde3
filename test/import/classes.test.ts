import { describe, expect, test } from "vitest";
import { onlyClassEdits } from "../../provider/import/class-edits";
import { onlyEdits } from "../../provider/import/edits";
import { observe } from "../../provider/import/observe";
import { patchInventory } from "../../provider/import/patch";
import { reconcile } from "../../provider/import/reconcile";
import { renderTypeScript } from "../../provider/import/render-typescript";
import { planForReview } from "../../provider/plan/planner";
import { ALL, DECLARED, fresh, load, update } from "../support/importing";
import { needing, reference } from "../support/needs";
import { PlannedFile, request } from "../support/planning";

const CLASSES = { ...ALL, classes: true };
const TTYS = `v0 "/usr/libexec/getty Pc" xterm on
v1 "/usr/libexec/getty console" xterm on
u0 "/usr/libexec/getty slow" vt100 off
`;
const GETTYTAB = "P|Pc|console:ht:sp#9600:\nslow:sp#300:\nk:al=guest:tc=Pc:\n";

const host = (gettytab = GETTYTAB, ttys = TTYS, dialect = "freebsd") =>
  new PlannedFile(ttys, dialect, { facts: { gettytab } });

function plan(file, classes, ledger = { claims: [] }) {
  const { situation } = file;
  const ofGettytab = { ...situation, subject: "gettytab", content: situation.facts.gettytab, ledger };
  return { situation: ofGettytab, ...planForReview(ofGettytab, [request({}, { classes })]) };
}

function expectNoChange(text, files) {
  for (const { name, classes } of load(text).hosts) {
    const { content, outcomes, situation } = plan(files[name], classes);
    expect([outcomes[0].error, content]).toEqual([undefined, situation.content]);
  }
}

describe("import --classes", () => {
  test("declares what active lines name, once for each entry, in version 2", () => {
    const { inventory } = load(fresh({ gw: host() }, CLASSES));
    expect([inventory.version, inventory.hosts.gw.gettytab]).toEqual([2, { Pc: { ht: true, sp: 9600 } }]);
    expect(fresh({ gw: host() })).not.toMatch(/version|gettytab/);
  });

  test("puts stock classes in the stock group, on a later run too, which a new host can still join", () => {
    const kiosk = host(GETTYTAB, TTYS.replace('slow" vt100 off', 'k" vt100 on'));
    const files = { a: host(), b: host(), kiosk };
    const text = fresh(files, CLASSES);
    const { groups, hosts } = load(text).inventory;
    expect([groups.freebsd.gettytab, hosts.kiosk.gettytab]).toEqual([
      { Pc: { ht: true, sp: 9600 } },
      { k: { al: "guest", tc: "Pc" } },
    ]);
    expect(load(update(fresh(files), files, CLASSES)).inventory).toEqual(load(text).inventory);
    expect(update(text, files, CLASSES)).toBe(text);

    const late = host(GETTYTAB.replace("ht:sp#9600", "sp#19200"));
    const joined = update(text, { late }, ALL);
    expect(load(joined).inventory.hosts.late).toEqual({ groups: ["freebsd"], gettytab: { Pc: { ht: "", sp: 19200 } } });
    expectNoChange(joined, { ...files, late });
  });

  test("says which class it cannot find", () => {
    expect(observe(host("slow:sp#300:\nconsole:ht:\n").situation).gettytab.notes).toEqual([
      "the class Pc is left out: the gettytab does not have it.",
    ]);
  });

  test("as a program, has each class before those that need it", () => {
    const program = renderTypeScript(
      load("hosts: { gw: { gettytab: { old: { absent: true }, k: { tc: base }, base: { sp: 1 } } } }"),
    );
    expect(program.match(/new \w+\(".*"/g)).toEqual([
      'new GettyClass("gw/base"',
      'new GettyClass("gw/k"',
      'new TtysFile("gw"',
      'new GettyClass("gw/old"',
    ]);
  });
});

needing("reference")("every class of a stock gettytab is declared so that nothing changes", () => {
  test.each(["freebsd-12.1", "netbsd-7.99", "openbsd-7.6"])("%s", (system) => {
    const gettytab = reference("booted", system, "gettytab").toString("latin1");
    const ttys = [...gettytab.matchAll(/^(\w[^|:\s]*)/gm)].map(([name], n) => `t${n} "/getty ${name}" vt on\n`);
    const files = { gw: host(gettytab, ttys.join(""), system.split("-")[0]) };
    const text = fresh(files, CLASSES);
    expect(load(text).hosts[0].classes.size).toBeGreaterThan(20);
    expectNoChange(text, files);
  });
});

const inventory = (classes) => `hosts:\n  gw: { gettytab: { ${classes} } }\n`;

test.each([
  ["a changed value", "k: { al: root }", "k: { al: guest }"],
  ["a capability that is gone", "k: { sp: 300 }", 'k: { sp: "" }'],
  ["a class that is gone", "k: {}, gone: { sp: 300 }", "k: {}"],
  ["a class that is back", "slow: { absent: true }", "slow: { sp: 300 }"],
])("an update takes in %s", (_, before, after) => {
  expect(update(inventory(before), { gw: host() })).toBe(inventory(after));
});

test.each([
  ["a pending capability", "k: { al: op, sp: 2400 }", ["al=op", "al=hand"], "k: { al: hand, sp: 2400 }", 0],
  ["a pending class", "k: { al: op }, new: { sp: 1 }", ["al=op", "al=hand"], "k: { al: hand }, new: { sp: 1 }", 0],
  ["a pending removal", "k: { absent: true }", ["al=op", "al=hand"], "k: { absent: true }", 0],
  ["the inventory's side of a clash", "k: { al: git }", ["al=op", "al=hand"], "k: { al: git }", 1],
  ["the rest, when a class was removed", "k: { al: op }, slow: { sp: 1 }", [/^k:.*\n/m, ""], "slow: { sp: 1 }", 0],
])("--edits keeps %s", (_, declared, [from, to], result, clashes) => {
  const { content, ledger } = plan(host(), load(inventory("k: { al: op }")).hosts[0].classes);
  const [edited, existing] = [host(content.replace(from, to)), load(inventory(declared))];
  const [gw] = existing.hosts;
  const ofLines = onlyEdits(observe(edited.situation), edited.situation, gw);
  const observed = onlyClassEdits(ofLines, plan(edited, gw.classes, ledger).situation, gw);
  const wanted = reconcile(existing.inventory, [{ name: "gw", settings: {}, observed }], DECLARED);
  expect([patchInventory(existing, wanted, "inv.yaml"), observed.notes.length]).toEqual([inventory(result), clashes]);
});
