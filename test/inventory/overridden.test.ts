import { expect, test } from "vitest";
import { checkInventory, selectHosts } from "../../provider/inventory/load";
import { overriddenValues } from "../../provider/inventory/overridden";
import { load } from "../support/importing";

const fleet = (defaults, group, a, b) =>
  load(`defaults: { ${defaults} }
groups:
  g: { ${group} }
  other:
hosts:
  a: { groups: [g], ${a} }
  b: { groups: [g], ${b} }
`);
const line = (fields, name = "t") => `ttys: { ${name}: { ${fields} } }`;
const WHOLE = "console: { command: none, secure: true }, v0: { secure: true }, v1: { secure: false }";

test("it names the value, and every place that stands in its way", () => {
  expect(overriddenValues(fleet(line("type: x"), line("type: y"), "", line("type: z")))).toEqual([
    `inv.yaml:1:26: defaults.ttys.t { type: x } does nothing: it is overridden on all 2 hosts that it reaches. To apply it, remove:
  inv.yaml:3:21: groups.g.ttys.t { type: y }, for 2 hosts
  inv.yaml:7:34: hosts.b.ttys.t { type: z }`,
  ]);
});

test.each([
  ["a setting", "verify: true", "verify: false", "", "", "defaults { verify: true }"],
  ["a login", "connection: { user: x }", "connection: { user: y }", "", "", "defaults.connection { user: x }"],
  ["a capability", "gettytab: { k: { sp: 1 } }", "gettytab: { k: { sp: 2 } }", "", "", "gettytab.k { sp: 1 }"],
  ["a group's value", "", line("type: x"), line("type: y"), line("type: x"), "groups.g.ttys.t { type: x }"],
  ["fields, by a removal", line("type: x, status: on"), line("absent: true"), "", "", "{ type: x, status: on }"],
  ["a removal, by fields", line("absent: true"), line("type: x"), "", "", "defaults.ttys.t { absent: true }"],
  ["a pattern, by itself", line("type: x", '"*"'), line("type: y", '"*"'), "", "", "* { type: x } does nothing:"],
  ["a pattern, by names", line("secure: false", '"*"'), `ttys: { ${WHOLE} }`, "", "", "a name beats a pattern"],
  ["a host's pattern", "", `ttys: { ${WHOLE} }`, line("absent: true", '"v?"'), "", "on 1 more of its lines"],
])("overridden: %s", (_, defaults, group, a, b, words) => {
  expect(overriddenValues(fleet(defaults, group, a, b))).toEqual([expect.stringContaining(words)]);
});

test.each([
  ["it holds on one host", line("type: x"), "", line("type: y"), ""],
  ["it is only repeated", line("type: x"), line("type: x"), "", ""],
  ["the fields differ", line("type: x"), line("status: on"), "", ""],
  ["a removal is made optional", line("absent: true"), line("optional: true"), "", ""],
  ["a pattern has an exception", line("secure: false", '"*"'), line("secure: true"), "", ""],
  ["a pattern holds on a named line", line("secure: false", '"*"'), `ttys: { ${WHOLE}, v2: { type: x } }`, "", ""],
])("quiet where %s", (_, ...layers) => expect(overriddenValues(fleet(...layers))).toEqual([]));

test("a stack hears only of its own hosts, and an inventory with no file has no positions", () => {
  const inventory = {
    groups: { g: { verify: true }, other: {} },
    hosts: { a: { groups: ["g"], verify: false }, b: { groups: ["other"] } },
  };
  const checked = checkInventory(inventory, () => "");
  expect(overriddenValues(checked, selectHosts(checked, ["other"]))).toEqual([]);
  expect(overriddenValues(checked, selectHosts(checked, ["g"]))).toEqual([
    expect.stringMatching(/^groups.g { verify: true } .* the one host .*\n {2}hosts.a { verify: false }$/),
  ]);
});
