import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { GUARD_CODES } from "../../provider/declaration/guard-codes";
import { TRAITS } from "../../provider/format/dialects";
import { CAPABILITY_TYPES, hasCapability } from "../../provider/format/gettytab/capabilities";
import { canSay, FIELD_NAMES, wordsNeeded } from "../../provider/format/ttys/fields";
import { checkInventory } from "../../provider/inventory/load";
import { readCases } from "../../tools/judge/case";
import { Hearing } from "../../tools/judge/hearing";
import { inventoryOf } from "../../tools/judge/pulumi/product";
import { randomCase } from "../../tools/judge/random/case";
import { systemOf } from "../../tools/judge/system";
import { Tally } from "../../tools/judge/tally";
import { scratch } from "../support/hosts";

describe.for(["freebsd", "netbsd", "openbsd", "dragonfly"])("random cases for %s", (dialect) => {
  const system = systemOf(dialect, 2, "admin");
  const cases = Array.from({ length: 2500 }, (_, index) => randomCase(system, "seed", index));
  const ups = cases.flatMap(({ steps }) => steps.flatMap(({ up }) => up ?? []));
  const keysIn = (maps) => new Set(maps.flatMap((map) => Object.keys(map)));

  test("depend on the seed and the index alone", () => {
    expect(randomCase(system, "seed", 77)).toEqual(cases[77]);
    expect(randomCase(system, "seed", 77, "per-line")).toEqual({ ...cases[77], form: "per-line" });
    expect(randomCase(system, "other", 77)).not.toEqual(cases[77]);
  });

  test("can be read back as they are printed", () => {
    const path = join(scratch(), "cases.json");
    writeFileSync(path, JSON.stringify(cases));
    expect(readCases(path)).toEqual(cases);
  });

  test("pass as inventories", () => {
    for (const up of ups.slice(0, 500)) checkInventory(inventoryOf({ host: "h" }, "per-line", up), () => "case");
  });

  test("draw on every field, capability and option", () => {
    const has = (field) => wordsNeeded({ [field]: "on" }).every((word) => canSay(TRAITS[dialect], word));
    expect(keysIn(ups.flatMap(({ ttys = {} }) => Object.values(ttys)))).toEqual(
      new Set([...FIELD_NAMES.filter(has), "absent", "optional"]),
    );
    expect(keysIn(ups.flatMap(({ gettytab = {} }) => Object.values(gettytab)))).toEqual(
      new Set([...[...CAPABILITY_TYPES.keys()].filter((name) => hasCapability(name, dialect)), "absent"]),
    );
    expect(keysIn(ups)).toEqual(new Set(["ttys", "gettytab", "unmanaged", "verify", "restart", "reload", "allow"]));
    expect(new Set(ups.flatMap(({ allow = [] }) => allow))).toEqual(
      new Set(GUARD_CODES.filter((code) => code !== "last-login")),
    );
    expect(keysIn(cases.map(({ start }) => start))).toEqual(
      new Set(["ttys", "gettytab", "account", "edits", "job", "session", "mistyped", "aged", "doomed"]),
    );
  });
});

describe("a hearing", () => {
  const system = systemOf("netbsd", 2, undefined);
  const verdict = (ending, fault) => ({
    endings: ending ? [{ codes: [], message: "", ...ending }] : [],
    wayIn: fault ? undefined : { port: 1, user: "root" },
    fault: fault && { kind: fault, detail: "none" },
    transcripts: [],
  });
  async function hear(verdicts, force = 0) {
    const [tried, said, tally] = [[], [], new Tally()];
    const attempt = async (given) => verdicts[tried.push(given) - 1];
    const options = { cases: { count: 1, seed: "s" }, form: undefined, from: 5, force };
    await new Hearing(system, options, attempt, tally, (line) => said.push(line)).hearAll();
    return { tried, said, tally };
  }

  test("prints a lockout so that it can be run again", async () => {
    const { tried, said, tally } = await hear([verdict({ kind: "passed" }, "lockout"), verdict()]);
    expect(tried[1]).toEqual({ ...tried[0], steps: [] });
    expect([tally.failures, JSON.parse(said.at(-1))]).toEqual([1, randomCase(system, "s", 5)]);
  });

  test("replaces a case whose start state has no login either", async () => {
    const lockout = verdict({ kind: "passed" }, "lockout");
    const { tried, tally } = await hear([lockout, lockout, verdict({ kind: "passed" })]);
    expect([tally.failures, tally.voids, tally.verdicts.length, tried[2].form]).toEqual([0, 1, 1, tried[0].form]);
  });

  test("forces a refusal, and does not hold the result against the product", async () => {
    const refused = verdict({ kind: "refused", codes: ["last-login"] });
    const { tried, tally } = await hear([refused, verdict({ kind: "passed" }, "lockout")], 1);
    expect(tried[1].steps[0].up.allow).toContain("last-login");
    expect([tally.failures, tally.forced]).toEqual([0, ["harmful"]]);
  });
});
