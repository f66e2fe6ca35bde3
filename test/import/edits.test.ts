import { describe, expect, test } from "vitest";
import { onlyEdits } from "../../provider/import/edits";
import { observe } from "../../provider/import/observe";
import { patchInventory } from "../../provider/import/patch";
import { reconcile } from "../../provider/import/reconcile";
import { ALL, DECLARED, load, update } from "../support/importing";
import { PlannedFile } from "../support/planning";

const FILE = "a g vt on secure\nb g vt on secure\nc g vt on secure\n";
const inventory = (lines) => `hosts:\n  gw: { ttys: { ${lines} } }\n`;

/** Applies one inventory, edits the host by hand, and imports the edits into a later inventory. */
function importEdits(applied, [from, to], declared = applied, scope = DECLARED) {
  const host = new PlannedFile(FILE);
  if (applied) host.apply(Object.fromEntries(load(inventory(applied)).hosts[0].entries));
  host.content = host.content.replace(from, to);

  const existing = load(inventory(declared));
  const observed = onlyEdits(observe(host.situation), host.situation, existing.hosts[0]);
  const wanted = reconcile(existing.inventory, [{ name: "gw", settings: {}, observed }], { ...scope, editsOnly: true });
  return { text: patchInventory(existing, wanted, "inv.yaml"), notes: observed.notes };
}

const ON = "a: { status: on }, b: { status: on }";
const B_OFF = ["b g vt on", "b g vt off"];

describe("--edits takes the edit and keeps", () => {
  test.each([
    ["a change on another line", "a: { status: off }, b: { status: on }"],
    ["a change of another field", "a: { status: on }, b: { status: on, type: x }"],
    ["a line that is to be added", `${ON}, d: { command: g, type: vt }`],
    ["a line that is to be removed", "a: { absent: true }, b: { status: on }"],
    ["a line that is to be given back", "b: { status: on }"],
    ["a line that is to be taken over", `${ON}, c: { status: off }`],
    ["a new pattern", `${ON}, "*": { secure: false }`],
  ])("%s", (_, declared) => {
    const text = inventory(declared.replace("b: { status: on", "b: { status: off"));
    expect(importEdits(ON, B_OFF, declared)).toEqual({ text, notes: [] });
    expect(importEdits(ON, B_OFF, declared, ALL)).toEqual({ text, notes: [] });
  });
});

test.each([
  ["a removed line", ON, [/b g.*\n/, ""], "a: { status: on }"],
  [
    "a line that is back",
    "b: { absent: true }",
    [/$/, "b h vt on\n"],
    "b: { command: h, type: vt, status: on, secure: false }",
  ],
  ["an exception to a pattern", '"*": { status: on }', B_OFF, '"*": { status: on }, b: { status: off }'],
  ["nothing for a line that a pattern has lost", '"*": { status: on }', [/b g.*\n/, ""], '"*": { status: on }'],
  [
    "an optional line, which stays so",
    "b: { status: on, optional: true }",
    B_OFF,
    "b: { status: off, optional: true }",
  ],
  ["nothing for other spacing", ON, ["b g", "b\t\tg"], ON],
])("--edits takes %s", (_, applied, edit, result) => {
  expect(importEdits(applied, edit)).toEqual({ text: inventory(result), notes: [] });
});

test("an edit of a field that is not declared is taken, except with --declared", () => {
  const edit = ["b g vt on secure", "b g vt on # rack 4"];
  expect(importEdits(ON, edit).text).toBe(inventory(ON));
  expect(importEdits(ON, edit, ON, ALL).text).toBe(
    inventory("a: { status: on }, b: { status: on, secure: false, comment: rack 4 }"),
  );
});

test.each([
  ["a field", ["b g vt", "b g hand"], "b: { type: git }", /^b: type changed both on the host and in the inventory/],
  ["a line removed by hand", [/b g.*\n/, ""], "b: { type: git }", /^b: the line changed both/],
  ["a line that is to be removed", B_OFF, "b: { absent: true }", /^b: the line changed both/],
])("where both changed %s, the inventory stays and a note says so", (_, edit, declared, note) => {
  expect(importEdits("b: { type: vt }", edit, declared)).toEqual({
    text: inventory(declared),
    notes: [expect.stringMatching(note)],
  });
});

test.each([
  ["a pattern", '"*": { status: on }', '"*": { status: on }, b: { status: off }'],
  ["a pattern for its type", '"*": { type: vt }', '"*": { type: vt }, b: { type: network }'],
])("a line of %s is still followed after an edit makes it look like an inactive pty", (_, applied, result) => {
  for (const line of ["b g network off", "b none network off"])
    expect(importEdits(applied, ["b g vt on", line])).toEqual({ text: inventory(result), notes: [] });
});

describe("a line that `unmanaged` has taken", () => {
  function afterSweep(applied, [from, to], unmanaged) {
    const host = new PlannedFile(FILE);
    host.apply({ a: { status: "on" } }, { unmanaged: applied });
    host.content = host.content.replace(from, to);
    const existing = load(
      `hosts:\n  gw: { ${unmanaged ? `unmanaged: ${unmanaged}, ` : ""}ttys: { a: { status: on } } }\n`,
    );
    const observed = onlyEdits(observe(host.situation), host.situation, existing.hosts[0]);
    const wanted = reconcile(existing.inventory, [{ name: "gw", settings: {}, observed }], { ...ALL, editsOnly: true });
    return { b: wanted.hosts.gw.ttys.b, notes: observed.notes };
  }
  const RETYPED = ["b g vt", "b g xterm"];

  test.each([
    ["off", RETYPED, undefined],
    ["off", RETYPED, "keep"],
    ["off", ["b g vt off", "b g vt on"], undefined],
    ["remove", [/$/, "b g vt off\n"], undefined],
  ])("as %s and edited by %j is left to be given back under %s", (applied, edit, now) => {
    expect(afterSweep(applied, edit, now)).toEqual({ b: undefined, notes: [] });
  });

  test("stays off when its edit is taken in", () => {
    expect(afterSweep("off", RETYPED, "off")).toEqual({ b: { type: "xterm", status: "off" }, notes: [] });
  });

  test("gets a note if it is now to be removed", () => {
    expect(afterSweep("off", RETYPED, "remove")).toEqual({
      b: undefined,
      notes: [expect.stringMatching(/^b: the line/)],
    });
  });
});

test("an edit that is just what the inventory now asks is no clash", () => {
  expect(importEdits(ON, B_OFF, "b: { status: off }")).toEqual({ text: inventory("b: { status: off }"), notes: [] });
});

test("with no record, nothing is taken for an edit", () => {
  expect(importEdits("", B_OFF, ON)).toEqual({ text: inventory(ON), notes: [expect.stringContaining("no record")] });
});

describe("a plain update leaves patterns and optional lines as they are", () => {
  test.each([
    ['"[bc]": { status: off }', "a g vt on\nb g vt off\nc g vt on\n", '"[bc]": { status: off }, c: { status: on }'],
    ['"*": { status: on }, a: { status: off }', "a g vt on\n", '"*": { status: on }'],
    ['"z*": { status: on }, z: { status: on, optional: true }', "a g vt off\n", undefined],
    ['"*": { type: vt }', "p0 none network\n", undefined],
    [
      '"b*": { absent: true }',
      "b g vt on\n",
      '"b*": { absent: true }, b: { command: g, type: vt, status: on, secure: false }',
    ],
  ])("%s", (before, file, after = before) => expect(update(inventory(before), { gw: file })).toBe(inventory(after)));

  test("and a full import does not repeat what a pattern says", () => {
    expect(update(inventory('"*": { secure: true }'), { gw: "a g vt on secure\n" }, ALL)).toBe(
      inventory('"*": { secure: true }, a: { command: g, type: vt, status: on }'),
    );
  });
});
