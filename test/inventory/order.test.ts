import { expect, test } from "vitest";
import { observe } from "../../provider/import/observe";
import { reconcile } from "../../provider/import/reconcile";
import { renderTypeScript } from "../../provider/import/render-typescript";
import { checkInventory, selectHosts } from "../../provider/inventory/load";
import { intoWaves } from "../../provider/inventory/waves";
import { ALL, fresh, load, update } from "../support/importing";
import { PlannedFile } from "../support/planning";

const names = (hosts) => hosts.map(({ name }) => name);

test.each([
  ["a block", "hosts:\n  canary:\n  101:\n  7:\n  gw:\n"],
  ["JSON", '{ "hosts": { "canary": {}, "101": {}, "7": {}, "gw": {} } }'],
  ["a merge", "hosts:\n  canary:\n  <<: { 101: {}, 7: {} }\n  gw:\n"],
])("hosts that are named by numbers fill the waves in the order of %s", (_, text) => {
  expect(intoWaves(names(load(text).hosts), [1])).toEqual([["canary"], ["101", "7", "gw"]]);
});

test("groups, lines and classes keep their order too", () => {
  const fleet = load(
    "groups: { web: {}, 2: {} }\nhosts:\n  gw: { ttys: { b: {}, 1: {} }, gettytab: { std: { sp: 1 }, 9600: { sp: 1 } } }\n",
  );
  expect([...fleet.hosts[0].entries.keys(), ...fleet.hosts[0].classes.keys()]).toEqual(["b", "1", "std", "9600"]);
  expect(() => selectHosts(fleet, ["elsewhere"])).toThrow("It has: web, 2.");
});

test("a mistake under a number is found where it stands", () => {
  expect(() => load("hosts:\n  canary:\n  101:\n    ttys: { a: { status: up } }\n")).toThrow(
    /^inv.yaml:4:26: hosts.101/,
  );
});

test("an import keeps the order, and adds new hosts sorted and last", () => {
  const text = "hosts:\n  canary:\n  101:\n";
  const files = { 101: "", 20: "", "10.0.0.1": "" };
  expect(names(load(update(text, files)).hosts)).toEqual(["canary", "101", "10.0.0.1", "20"]);
  expect(names(load(fresh(files)).hosts)).toEqual(["10.0.0.1", "20", "101"]);

  const observed = observe(new PlannedFile("a c vt on\n").situation);
  const wanted = reconcile(load(text).inventory, [{ name: "101", settings: {}, observed }], ALL);
  expect(renderTypeScript(checkInventory(wanted, () => ""))).toMatch(/"canary".*"101"/s);
});
