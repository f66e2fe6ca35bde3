import fc from "fast-check";
import { expect, test } from "vitest";
import { Document, parseDocument, visit } from "yaml";
import { patchInventory } from "../../provider/import/patch";
import { SEEDED } from "../support/arbitraries";
import { load, update } from "../support/importing";

const host = (body) =>
  `groups:\n  g: { ttys: { s: { status: on } } }\nhosts:\n  gw:\n    groups: [g]\n${body}  other:\n`;
const ON = "s c vt on\na c vt on\n";

test.each([
  [
    "a block is replaced",
    "    ttys:\n      s: # ours\n        # see rack 4\n        type: vt # slow\n",
    "",
    "    ttys:\n      s: { absent: true } # ours\n        # see rack 4\n        # slow\n",
  ],
  [
    "the last override goes",
    "    ttys: # ours\n      # until May\n      s: { status: off } # noisy\n",
    ON,
    "    ttys: {} # ours\n      # until May\n      # noisy\n",
  ],
  [
    "the last override goes, with its only comment at its end",
    "    ttys:\n      s: { status: off } # noisy\n",
    ON,
    "    ttys: {} # noisy\n",
  ],
  [
    "one of several overrides goes",
    "    ttys:\n      s: # noisy\n        status: off # until May\n      a: {}\n",
    ON,
    "    ttys:\n      # noisy\n      # until May\n      a: {}\n",
  ],
  [
    "a line goes from braces",
    "    ttys: {\n      a: {}, # first\n      x: {} # second\n    }\n",
    ON,
    "    ttys: {\n      a: {} # first\n      # second\n    }\n",
  ],
  [
    "a folded value is replaced, whose own # is no comment",
    "    ttys:\n      a:\n        type: >- # long\n          # old\n",
    ON,
    "    ttys:\n      a:\n        type: vt # long\n",
  ],
])("comments stay when %s", (_, before, file, after) => {
  expect(update(host(before), { gw: file })).toBe(host(after));
});

test.each([
  ["\n", "\r\n"],
  ["\r\n", "\n"],
])("among lines that end in %j, any one may end in %j", (usual, odd) => {
  const lines = host("    ttys:\n      x: { status: on }\n      a:\n        status: off\n").trimEnd().split("\n");
  for (const oddOne of lines) {
    const saved = (each) => each.map((line) => line + (line === oddOne ? odd : usual)).join("");
    const after = [
      ...lines.filter((line) => !line.includes("x:")).slice(0, -1),
      "      s: { absent: true }",
      "  other:",
    ];
    expect(update(saved(lines), { gw: "a c vt on\n" })).toBe(saved(after).replace("status: off", "status: on"));
  }
});

test("a key between braces may lack its colon", () => {
  expect(update("hosts: { gw, other: {} }\ndefaults: { ttys: { a: {} } }\n", { gw: "" })).toBe(
    "hosts: { gw: { ttys: { a: { absent: true } } }, other: {} }\ndefaults: { ttys: { a: {} } }\n",
  );
});

test("a file with no anchor is not said to have one", () => {
  const text = "hosts:\n  ? gw\n  : ttys: { a: { status: on } }\ndefaults: {}\n";
  const existing = load(text);
  expect(() => patchInventory(existing, { ...existing.inventory, hosts: { gw: { port: 1 } } }, "inv.yaml")).toThrow(
    /what differs on gw is written in a form of YAML that cannot be edited in place/,
  );
});

test("in any style and with any line ends, the result says what is wanted and has every comment", () => {
  const line = fc.oneof(
    fc.constant({ absent: true }),
    fc.record({ type: fc.constantFrom("vt", "a # b"), secure: fc.boolean() }, { requiredKeys: [] }),
  );
  const layer = fc.record(
    { groups: fc.shuffledSubarray(["g", "h", "7"]), ttys: fc.dictionary(fc.constantFrom("a", "b", "0"), line) },
    { requiredKeys: [] },
  );
  const inventory = fc.record({ gw: layer, 101: layer }).map((hosts) => ({ groups: { g: {}, h: {}, 7: {} }, hosts }));
  const commentsOf = (text) => text.match(/# note \d+/g)?.sort() ?? [];

  const property = fc.property(inventory, inventory, fc.infiniteStream(fc.nat(3)), (before, after, dice) => {
    const sometimes = () => dice.next().value === 0;
    const document = new Document(before, { aliasDuplicateObjects: false });
    visit(document, {
      Collection: (_, node, path) => void Object.assign(node, { flow: path.length > 1 && sometimes() }),
    });
    let count = 0;
    const text = document
      .toString({ lineWidth: sometimes() ? 80 : 20, minContentWidth: 20, indentSeq: sometimes() })
      .replace(/^( *).*\n/gm, (whole, indent) => {
        const above = sometimes() ? `${indent}# note ${count++}\n` : "";
        return `${above}${whole.trimEnd()}${sometimes() ? ` # note ${count++}` : ""}${sometimes() ? "\r\n" : "\n"}`;
      });
    // Told not to indent lists, the library also writes those between brackets so, which is not YAML.
    fc.pre(parseDocument(text).errors.length === 0);
    const wanted = load(JSON.stringify(after)).inventory;
    const patched = patchInventory(load(text), wanted, "inv.yaml");
    expect(load(patched).inventory).toEqual(wanted);
    expect(commentsOf(patched)).toEqual(commentsOf(text));
  });
  fc.assert(property, { ...SEEDED, numRuns: 300 });
});
