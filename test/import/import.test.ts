import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { DIALECTS } from "../../provider/format";
import { namesIn } from "../../provider/format/ttys/fields";
import { observe } from "../../provider/import/observe";
import { parseInventory } from "../../provider/inventory/load";
import { SEEDED, ttysFile } from "../support/arbitraries";
import { ALL, fresh, update } from "../support/importing";
import { PlannedFile } from "../support/planning";

describe("a first import", () => {
  const shared =
    'console none unknown off secure\nttyv10 "/g Pc" xterm on\nttyv2 /g dialup on # 555\nttyp0 none network\n';
  const files = { gw10: shared, gw2: `${shared}ttyu0 /g vt on window="/X :0"\n` };

  test("is sorted, factored and without the inactive ptys, in whatever order hosts answer", () => {
    expect(fresh(files)).toBe(`groups:
  freebsd:
    ttys:
      console: { command: none, type: unknown, status: off, secure: true }
      ttyv2: { command: /g, type: dialup, status: on, secure: false, comment: "555" }
      ttyv10: { command: /g Pc, type: xterm, status: on, secure: false }
hosts:
  gw2:
    groups: [freebsd]
    ttys:
      ttyu0: { command: /g, type: vt, status: on, secure: false, window: "/X :0" }
  gw10:
    groups: [freebsd]
`);
    expect(fresh({ gw2: files.gw2, gw10: files.gw10 })).toBe(fresh(files));
    expect(fresh(files, { ...ALL, ptys: true })).toContain("ttyp0");
  });

  test("a later host joins the group that fits it", () => {
    expect(update(fresh(files), { gw3: shared }, ALL)).toBe(`${fresh(files)}  gw3:\n    groups: [freebsd]\n`);
  });

  test("says what it leaves out", () => {
    const { lines, notes } = observe(
      new PlannedFile("a c vt on\na c vt off\nb c vt fast on\nc c vt on # B\xfcro\n").situation,
    );
    expect([...lines.keys()]).toEqual(["c"]);
    expect(lines.get("c").comment).toBeUndefined();
    expect(notes).toEqual(
      [/line 2: a is left out/, /line 3: b is left out/, /line 4: its comment is not UTF-8/].map((note) =>
        expect.stringMatching(note),
      ),
    );
  });
});

describe("an update edits only what differs", () => {
  const host = (body) =>
    `# top\ngroups:\n  g: { ttys: { s: { status: on } } }\nhosts:\n  gw:   # ours\n${body}  other:\n# end\n`;
  const ON = "s c vt on\na c vt on\n";

  test.each([
    [
      "a value in braces",
      "    ttys:\n      a: {status:   off,  type: vt}  # why\n",
      ON,
      "    ttys:\n      a: {status:   on,  type: vt}  # why\n",
    ],
    [
      "a value in a block",
      "    ttys:\n        a:\n            # why\n            status: Off # so\n",
      ON,
      "    ttys:\n        a:\n            # why\n            status: on # so\n",
    ],
    [
      "a folded value",
      "    ttys:\n      a:\n        type: >-\n          old\n        status: on\n",
      ON,
      "    ttys:\n      a:\n        type: vt\n        status: on\n",
    ],
    ["nothing, for another spelling", "    ttys: { a: { status: yes } }\n", ON, "    ttys: { a: { status: yes } }\n"],
    [
      "an override of a group",
      "    groups: [g] # shared\n",
      "s c vt off\n",
      "    groups: [g] # shared\n    ttys:\n      s: { status: off }\n",
    ],
    [
      "an override that is no longer one",
      "    groups: [g]\n    ttys:\n      s: { status: off }\n      a: {}\n",
      ON,
      "    groups: [g]\n    ttys:\n      a: {}\n",
    ],
    [
      "a group's line that is gone",
      "    groups: [g]\n    ttys: # none\n",
      "",
      "    groups: [g]\n    ttys: # none\n      s: { absent: true }\n",
    ],
    ["a last line that is gone", "    ttys:\n      x: { status: on }\n", ON, "    ttys: {}\n"],
    ["lines gone from braces", "    ttys: { x: {}, y: {}, a: {}, z: {}, w: {} }\n", ON, "    ttys: { a: {} }\n"],
    [
      "an absent line that is back",
      "    ttys:\n      a: { absent: true }\n",
      ON,
      "    ttys:\n      a: { command: c, type: vt, status: on, secure: false }\n",
    ],
    [
      "an alias",
      "    ttys:\n      s: &x { status: on }\n      a: *x\n",
      "s c vt on\na c vt off\n",
      "    ttys:\n      s: &x { status: on }\n      a: { status: off }\n",
    ],
    [
      "a merged value",
      "    ttys:\n      s: &x { status: on }\n      a: { <<: *x }\n",
      "s c vt on\na c vt off\n",
      "    ttys:\n      s: &x { status: on }\n      a: { <<: *x, status: off }\n",
    ],
  ])("%s", (_, before, file, after) => {
    expect(update(host(before), { gw: file })).toBe(host(after));
    const crlf = (text) => text.replaceAll("\n", "\r\n");
    expect(update(crlf(host(before)), { gw: file })).toBe(crlf(host(after)));
  });

  test("a host with nothing under it, at the end of a file with no newline", () => {
    expect(update("hosts:\n  gw:", { gw: "a c vt on\n" }, ALL)).toBe(
      "hosts:\n  gw:\n    ttys:\n      a: { command: c, type: vt, status: on, secure: false }",
    );
  });

  test("an anchor that others use is not removed", () => {
    const text = "hosts:\n  gw: { ttys: { a: &x { status: on } } }\n  other: { ttys: { a: *x } }\n";
    expect(() => update(text, { gw: "" })).toThrow(/inv.yaml is unchanged: what differs on gw .* anchor/);
  });

  test("an anchor that others use is not edited behind their backs", () => {
    const text = "hosts:\n  gw: { ttys: { a: &x { status: on } } }\n  other: { ttys: { a: *x } }\n";
    const { hosts } = parseInventory(update(text, { gw: "a c vt off\n" }), "inv.yaml");
    expect(hosts.map(({ entries }) => entries.get("a").status)).toEqual(["off", "on"]);
  });
});

test("whatever the hosts hold, and however they are then edited, the inventory asks for no change", () => {
  const files = fc.record({ a: ttysFile, b: ttysFile });
  const property = fc.property(files, files, fc.constantFrom(...DIALECTS), (first, second, dialect) => {
    const expectNoChange = (text, held) => {
      for (const { name, entries } of parseInventory(text, "inv.yaml").hosts) {
        const planned = new PlannedFile(held[name], dialect);
        const { skipped, lines } = observe(planned.situation);
        // A host has no way to say that it lacks a field which its group declares.
        const sayable = ([line, declared]) =>
          !skipped.has(line) && namesIn(declared).every((field) => lines.get(line)[field] !== undefined);
        expect(planned.apply(Object.fromEntries([...entries].filter(sayable))).changes).toEqual([]);
      }
    };
    const imported = fresh({ ...first, b: first.a }, ALL, dialect);
    expectNoChange(imported, { ...first, b: first.a });
    const updated = update(imported, second, ALL, dialect);
    expectNoChange(updated, second);
    expect(update(updated, second, ALL, dialect)).toBe(updated);
  });
  fc.assert(property, { ...SEEDED, numRuns: 150 });
});
