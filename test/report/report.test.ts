import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { fold, TOPICS } from "../../provider/report/fold";
import { asText } from "../../provider/report/text";
import { mixedFleet } from "../../tools/hosts/mixed-fleet";
import { cli, inventoryOf } from "../support/cli";
import { sandbox, scratch } from "../support/hosts";
import { sectionsIn } from "../support/report";

test("refusals and hang-ups come first, and what hosts share is said once", () => {
  const change = (place, about, topic = "change") => ({ place, topic, about, lines: [`+ ${about}`] });
  const remarks = [
    ...["gw10", "gw2", "gw1"].flatMap((place) => [change(place, "ttyv10"), change(place, "ttyv2")]),
    change("gw2", "console"),
    change("gw10", "ttyu0", "hang-up"),
    change("web1", "ttyv8", "refused"),
  ];
  expect(asText(fold(remarks)).join("\n")).toBe(`REFUSED on 1 host: web1
+ ttyv8

Changes that hang up a session on 1 host: gw10
+ ttyu0

Changes on 3 hosts: gw1, gw2, gw10
+ ttyv2
+ ttyv10

Changes on 1 host: gw2
+ console
`);
});

test("folding loses nothing, invents nothing, and does not depend on order", () => {
  const remark = fc
    .record({
      place: fc.constantFrom("a", "b", "c"),
      topic: fc.constantFrom(...TOPICS.slice(0, 3)),
      qualifier: fc.constantFrom(undefined, "if so"),
      about: fc.constantFrom("x", "y", "z"),
    })
    .map((each) => ({ ...each, lines: [each.about] }));
  const facts = (sections) =>
    new Set(
      sections.flatMap(({ places, topic, qualifier, lines }) =>
        places.flatMap((place) => lines.map((line) => [place, topic, qualifier, line].join())),
      ),
    );
  fc.assert(
    fc.property(fc.array(remark, { maxLength: 20 }), (remarks) => {
      expect(facts(fold(remarks))).toEqual(facts(remarks.map((each) => ({ ...each, places: [each.place] }))));
      expect(fold(remarks.toReversed())).toEqual(fold(remarks));
    }),
    { seed: 1 },
  );
});

test("hardening `console` on fifty mixed hosts fits a screen of 24 rows by 80", async () => {
  const fleet = mixedFleet(50);
  const started = await Promise.all(fleet.map(({ dialect, ttys }) => sandbox({ dialect, ttys, init: false })));
  const hosts = Object.fromEntries(fleet.map(({ name }, index) => [name, started[index].target]));
  const file = join(scratch(), "inventory.yaml");
  writeFileSync(file, inventoryOf(hosts, { defaults: { ttys: { console: { secure: false } } } }));

  const { stdout } = await cli(["diff", "--inventory", file]);
  const secure = fleet.filter((_, index) =>
    /^console\s[^#\n]*\ssecure/m.test(readFileSync(started[index].file, "utf8")),
  );
  expect(secure.length).toBeGreaterThan(40);
  expect(
    sectionsIn(stdout)
      .flatMap(({ places }) => places)
      .sort(),
  ).toEqual(secure.map(({ name }) => name).sort());
  const width = (line) => [...line].reduce((at, character) => (character === "\t" ? at + 8 - (at % 8) : at + 1), 0);
  const rows = stdout
    .trimEnd()
    .split("\n")
    .reduce((sum, line) => sum + Math.max(1, Math.ceil(width(line) / 80)), 0);
  expect(rows, stdout).toBeLessThanOrEqual(24);
});
