import { expect, test } from "vitest";
import { PlannedFile } from "../support/planning";

const line = (name, status) => `${name} "/usr/libexec/getty Pc" vt100 ${status}\n`;
const ORIGINAL = line("console", "on") + line("tty00", "off");
const MOVED = line("console", "off") + line("tty00", "on");
const [ON, OFF] = [{ status: "on" }, { status: "off" }];

/** Each line has a resource of its own, named after it. */
function fleet() {
  const file = new PlannedFile(ORIGINAL, "netbsd", { facts: { consoles: ["tty00"] } });
  const run = (owner, declared, context = {}) => {
    const inventory = declared && { fleet: "f", host: "gw" };
    const outcome = file.apply(declared ? { [owner]: declared } : {}, { owner, inventory, ...context });
    expect(outcome.saved.claims.filter((claim) => claim.owner !== owner)).toEqual([]);
    return [file.content, outcome.findings.map(({ code }) => code)];
  };
  const move = () => {
    expect(run("tty00", ON, { goingOff: ["console"], staying: [] })).toEqual([MOVED, []]);
    expect(run("console", OFF)).toEqual([MOVED, []]);
  };
  return { file, run, move };
}

test("a move is one write, and so is its destroy", () => {
  const { file, run, move } = fleet();
  move();
  expect(run("console")).toEqual([MOVED, []]);
  expect(run("tty00", { ...ON, secure: false })).toEqual([MOVED, []]);
  expect([run("tty00"), file.ledger.claims]).toEqual([[ORIGINAL, []], []]);
});

test("the move back is one write, and leaves each line with its owner", () => {
  const { file, run, move } = fleet();
  move();
  expect(run("console", ON, { goingOff: ["tty00"], staying: [] })).toEqual([ORIGINAL, []]);
  expect(file.ledger.claims.map(({ name, owner }) => name === owner)).toEqual([true, true]);
  for (const [owner, declared] of [["tty00", OFF], ["tty00"], ["console"]])
    expect(run(owner, declared)).toEqual([ORIGINAL, []]);
});

test.each([
  ["has left the inventory", { staying: [] }, ORIGINAL],
  ["is turned off by a pattern", { goingOff: ["tty*"], staying: [] }, ORIGINAL],
  ["stays", { goingOff: ["tty*"], staying: ["tty00"] }, line("console", "on") + line("tty00", "on")],
])("the other line %s", (_, context, expected) => {
  const { run, move } = fleet();
  move();
  expect(run("console", ON, context)[0]).toBe(expected);
});
