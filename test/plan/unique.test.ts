import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { encodeRecord, NOTHING_OWED } from "../../provider/plan/record";
import { describeChanges } from "../../provider/report/review";
import { PlannedGettytab } from "../support/classes";
import { PlannedFile } from "../support/planning";

const line = (name, flags, speed = 9600) => `${name} "/usr/libexec/getty std.${speed}" vt100 ${flags}\n`;
const SCREEN = line("ttyv0", "on secure");
const UNIQUE = { ttyu0: { unique: true } };
const codes = ({ findings }) => findings.map(({ code }) => code);

describe("lines", () => {
  test("without `unique` a repeated name stops the run, and the refusal names it", () => {
    const file = new PlannedFile(SCREEN + line("ttyu0", "on") + line("ttyu0", "on"));
    expect(() => file.apply({ ttyu0: { secure: true } })).toThrow(/lines 2 and 3 have this name.*`unique: true`/);
  });

  test.each([
    ["the first", [line("ttyu0", "on"), line("ttyu0", "on", 19200)], 0],
    ["the first that is on", [line("ttyu0", "off"), line("ttyu0", "on", 19200), line("ttyu0", "on", 38400)], 1],
    ["the one with no condition", [line("ttyu0", "onifconsole"), line("ttyu0", "on", 19200)], 1],
    ["the first, where none is on", [line("ttyu0", "off"), line("ttyu0", "off", 19200)], 0],
  ])("%s is kept, and the others come back", (_, lines, kept) => {
    const original = SCREEN + lines.join("# between\n");
    const file = new PlannedFile(original);
    const outcome = file.apply(UNIQUE);
    expect(file.content.replaceAll("# between\n", "")).toBe(SCREEN + lines[kept]);
    expect(codes(outcome)).not.toContain("duplicate-name");
    expect(file.apply(UNIQUE).changes).toEqual([]);
    file.apply({});
    expect([file.content, file.ledger.claims]).toEqual([original, []]);
  });

  test("the report shows each line that goes, and the getty that stays is restarted", () => {
    const file = new PlannedFile(SCREEN + line("ttyu0", "on").repeat(2));
    const { situation } = file;
    const row = line("ttyu0", "on").trim();
    expect(describeChanges(file.apply(UNIQUE), situation)).toEqual([
      `- ${row}`,
      `- ${row}`,
      `+ ${row}`,
      "  getty restarts on ttyu0, where nobody is logged in",
    ]);
  });

  test("giving the last login its second getty back is refused", () => {
    const file = new PlannedFile(line("ttyu0", "on secure").repeat(2));
    expect(codes(file.apply(UNIQUE))).not.toContain("last-login");
    expect(codes(file.apply({}))).toContain("last-login");
  });

  test("a line that is appended later does not displace ours, and one that is put back does not return twice", () => {
    const original = SCREEN + line("ttyu0", "on") + line("ttyu0", "on", 19200);
    const file = new PlannedFile(original);
    const declared = { ttyu0: { unique: true, status: "off" } };
    file.apply(declared);
    file.content += line("ttyu0", "on", 19200) + line("ttyu0", "on", 38400);
    file.apply(declared);
    expect(file.content).toBe(SCREEN + line("ttyu0", "off"));
    file.apply({});
    expect(file.content).toBe(original + line("ttyu0", "on", 38400));
  });

  test("after others have added lines above them, duplicates still come back behind the one that was kept", () => {
    const lines = line("ttyu0", "on").repeat(2) + line("ttyu0", "on", 19200);
    const file = new PlannedFile(SCREEN + lines);
    file.apply(UNIQUE);
    file.content = `#\n#\n#\n${file.content}`;
    file.apply({});
    expect(file.content).toBe(`#\n#\n#\n${SCREEN}${lines}`);
  });

  test("a line that passes to `unmanaged` keeps its duplicates away until it is given back", () => {
    const original = `${line("console", "on secure")}${line("ttyu0", "on").repeat(2)}`;
    const file = new PlannedFile(original);
    file.apply(UNIQUE, { others: [] });
    file.apply({}, { others: [], unmanaged: "off" });
    expect(file.content).toBe(line("console", "on secure") + line("ttyu0", "off"));
    file.apply({});
    expect(file.content).toBe(original);
  });

  test("only a record with duplicates is written in format 3", () => {
    const versionAfter = (content) => {
      const file = new PlannedFile(content);
      file.apply(UNIQUE);
      return JSON.parse(encodeRecord(file.ledger, NOTHING_OWED)).version;
    };
    expect([1, 2].map((times) => versionAfter(line("ttyu0", "off").repeat(times)))).toEqual([1, 3]);
  });

  test("whatever is declared of whatever repeats, no name is left twice, and all comes back byte for byte", () => {
    const oneOf = fc.constantFrom;
    const row = oneOf("#\n", ...["a", "b", "c"].flatMap((name) => ["on", "off"].map((status) => line(name, status))));
    const asked = oneOf({}, { absent: true }, { status: "off" }, { status: "on" }, { type: "xterm" });
    const declarations = fc.dictionary(oneOf("a", "b", "c", "*"), asked, { noNullPrototype: true });
    const history = fc.array(declarations, { minLength: 1, maxLength: 3 });
    const play = (rows, isTerminated, steps, dialect) => {
      const original = isTerminated ? rows.join("") : rows.join("").slice(0, -1);
      const file = new PlannedFile(original, dialect);
      for (const step of steps) {
        const entries = Object.entries(step).map(([key, each]) => [key, { ...each, unique: true, optional: true }]);
        file.apply(Object.fromEntries(entries));
        for (const name of "abc")
          if (name in step || "*" in step) expect(file.content.split(`${name} "`).length).toBeLessThan(3);
        expect(file.apply(Object.fromEntries(entries)).changes).toEqual([]);
      }
      file.apply({});
      expect(file.content).toBe(original);
    };
    fc.assert(fc.property(fc.array(row, { maxLength: 9 }), fc.boolean(), history, oneOf("freebsd", "netbsd"), play), {
      seed: 17,
      numRuns: Number(process.env.TEST_HISTORIES ?? 300),
    });
  });
});

describe("classes", () => {
  const SIX = [1, 2, 3, 4, 5, 6].map((each) => `kiosk:\\\n\t:to#${each}0:\n`);
  const applying = (file, declared) => file.apply({}, { classes: new Map([["kiosk", declared]]) });

  test("the first of six is kept and edited, and all come back", () => {
    const original = `default:np:\n${SIX.join("")}last:ht:\n`;
    const file = new PlannedGettytab(original);
    expect(() => file.apply({ kiosk: { ht: true } })).toThrow(/`unique: true`/);
    applying(file, { unique: true, capabilities: { ht: true } });
    expect(file.content).toBe("default:np:\nkiosk:\\\n\t:to#10:ht:\nlast:ht:\n");
    applying(file, { unique: true, absent: true });
    expect(file.content).toBe("default:np:\nlast:ht:\n");
    file.apply({});
    expect(file.content).toBe(original);
  });

  test("the kept class is still the first after others have edited the file", () => {
    const original = "default:np:\n\nkiosk:to#1:\n\nkiosk:al=root:\n\nkiosk:ht:\n";
    const file = new PlannedGettytab(original);
    applying(file, { unique: true });
    file.content = `#\n#\n#\n${file.content}`;
    file.apply({});
    expect(file.content).toBe(`#\n#\n#\n${original}`);
  });

  test("a duplicate that a line uses under another name is not removed in silence", () => {
    const file = new PlannedGettytab("default:np:\nkiosk:ht:\nkiosk|std.9600:sp#9600:\n", "freebsd", SCREEN);
    expect(codes(applying(file, { unique: true }))).toContain("unknown-class");
  });
});
