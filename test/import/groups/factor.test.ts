import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { stringify } from "yaml";
import { TtysDocument } from "../../../provider/format";
import { overriddenValues } from "../../../provider/inventory/overridden";
import { mixedFleet, STOCK_FILES } from "../../../tools/hosts/mixed-fleet";
import { SEEDED } from "../../support/arbitraries";
import { ALL, fresh, load, update } from "../../support/importing";
import { needing, reference } from "../../support/needs";
import { PlannedFile } from "../../support/planning";

const filesOf = (fleet) =>
  Object.fromEntries(
    fleet.map(({ name, ttys, dialect }) => [name, new PlannedFile(ttys, dialect, { running: false })]),
  );
const listing = (files) => `hosts:\n${Object.keys(files).reduce((text, name) => `${text}  ${name}:\n`, "")}`;

function declaredLines(text) {
  const { defaults = {}, groups = {}, hosts } = load(text).inventory;
  return [defaults, ...Object.values(groups), ...Object.values(hosts)].flatMap(({ ttys = {} }) => Object.keys(ttys));
}

/** The names of the lines that `up` would change, on all hosts. */
const changesBy = (text, files) =>
  load(text).hosts.flatMap(({ name, entries }) =>
    new PlannedFile(files[name].content ?? files[name], files[name].dialect)
      .apply(Object.fromEntries(entries))
      .changes.map((change) => change.name),
  );

function expectWorkable(files) {
  const text = update(listing(files), files, ALL);
  expect(declaredLines(text).length).toBeLessThanOrEqual(120);
  expect(changesBy(text, files)).toEqual([]);
  expect(overriddenValues(load(text))).toEqual([]);
  expect(update(text, files, ALL)).toBe(text);
  return text;
}

describe("fifty listed hosts", () => {
  const files = filesOf(mixedFleet());

  test("get a group for each stock file, and one for each change that several share", () => {
    const text = expectWorkable(files);
    const { resources, groups, hosts } = load(text).inventory;
    expect(text).toMatch(/^resources: per-host\ngroups:\n/);
    expect(resources).toBe("per-host");
    expect(Object.keys(groups).slice(0, 4)).toEqual(["dragonfly", "freebsd", "netbsd", "openbsd"]);
    expect(groups["console-insecure"]).toEqual({ ttys: { console: { secure: false } } });
    expect([hosts.web1, hosts.web12, hosts.web13, hosts.web5]).toEqual([
      { groups: ["freebsd"] },
      { groups: ["freebsd", "ttyv5-7-off", "freebsd-ttyu0-on"] },
      { groups: ["freebsd"], ttys: { ttyu0: { comment: "console server, port 48" } } },
      { groups: ["freebsd"], ttys: { ttyv7: { absent: true } } },
    ]);
  });

  test("are factored as new ones are", () => {
    expect(load(fresh(files)).inventory).toEqual(load(update(listing(files), files, ALL)).inventory);
  });

  test("have `console` hardened by the four edits that the warning points to", () => {
    const text = `defaults:\n  ttys:\n    console: { secure: false }\n${fresh(files)}`;
    const [warning, ...others] = overriddenValues(load(text));
    const places = [...warning.matchAll(/^ {2}inv.yaml:(\d+):(\d+)/gm)];
    expect([places.length, others]).toEqual([4, []]);

    const lines = text.split("\n");
    for (const [, line, column] of places) {
      const old = lines[line - 1];
      lines[line - 1] = old.slice(0, column - 1) + old.slice(column - 1).replace(/^secure: true/, "");
    }
    expect(overriddenValues(load(lines.join("\n")))).toEqual([]);
    const secure = Object.values(files).filter(({ content }) => /^console.*\ssecure$/m.test(content));
    expect(changesBy(lines.join("\n"), files)).toEqual(secure.map(() => "console"));
  });

  test("are joined by later ones, which need no new stock group", () => {
    const all = filesOf(mixedFleet(60));
    const text = update(fresh(files), all, ALL);
    expect(declaredLines(text).length - declaredLines(fresh(files)).length).toBeLessThan(8);
    expect(load(text).inventory.hosts.store15.groups).toEqual(["dragonfly", "ttyv5-7-off", "dragonfly-ttyd0-on"]);
    expect(changesBy(text, all)).toEqual([]);
  });
});

needing("reference")("near copies of real stock files", () => {
  const real = (stock, path) => ({ ...stock, ttys: reference("corpus", stock.dialect, path).toString() });
  const [web, build, gw, store] = STOCK_FILES;

  test("of four systems", () => {
    const stock = [
      real(web, "freebsd-main.ttys"),
      real(build, "netbsd-6-amd64.ttys"),
      real(gw, "openbsd-amd64-installed.ttys"),
      real(store, "dragonfly-5.9-x86_64.ttys"),
    ];
    expect(load(expectWorkable(filesOf(mixedFleet(50, stock)))).hosts).toHaveLength(50);
  });

  test("of which two are FreeBSD's and two OpenBSD's", () => {
    const stock = [
      real(web, "freebsd-main.ttys"),
      real({ ...web, role: "db" }, "freebsd-10.4-amd64.ttys"),
      real(gw, "openbsd-amd64-installed.ttys"),
      real({ ...gw, role: "pi" }, "openbsd-arm64.ttys"),
    ];
    const { groups } = load(expectWorkable(filesOf(mixedFleet(50, stock)))).inventory;
    expect(Object.keys(groups)).toEqual(expect.arrayContaining(["freebsd-web", "freebsd-db", "openbsd"]));
  });
});

const FILE = "console none unknown off secure\nv0 g xterm on secure\nv1 g xterm on secure\nv2 g xterm on secure\n";
const two = { a: FILE, b: FILE };

test("two stock files of one system are told apart by release, or else by what differs", () => {
  const old = FILE.replaceAll(" on ", " off ");
  const running = (text, release) => new PlannedFile(text, "freebsd", { facts: { release } });
  const names = (files) => Object.keys(load(fresh(files)).inventory.groups);
  const [modern, older] = [running(FILE, "14.1-RELEASE"), running(old, "12.4-RELEASE")];
  expect(names({ a: modern, b: modern, c: older, d: older })).toEqual(["freebsd-14", "freebsd-12"]);
  expect(names({ ...two, c: old, d: old })).toEqual(["freebsd", "freebsd-v0-2-off"]);
});

test("a stock group leaves to the defaults, patterns and a host's groups what they already say", () => {
  const text = `defaults:
  ttys:
    console: { secure: true }
    "v[12]": { status: on }
groups:
  lab: { verify: true, ttys: { v0: { type: xterm } } }
hosts:
  a: { groups: [lab] }
  b:
    groups:
      - lab # since May
`;
  const imported = update(text, { a: `${FILE}v3 g xterm on\n`, b: `${FILE}v3 g xterm on\n` }, ALL);
  expect(load(imported).inventory.groups.freebsd.ttys).toMatchObject({ v3: { status: "on" } });
  expect(imported).toContain(`      console: { command: none, type: unknown, status: off }
      v0: { command: g, status: on, secure: true }
      v1: { command: g, type: xterm, secure: true }
`);
  expect(imported).toContain(
    "  a: { groups: [freebsd, lab] }\n  b:\n    groups:\n      - freebsd\n      - lab # since May\n",
  );
});

test.each([
  ["is there twice", `${FILE}v1 g xterm off\n`],
  ["is misread", FILE.replace("v1 g xterm on", "v1 g xterm fast on")],
  ["has no type", FILE.replace("v1 g xterm on secure", "v1 g")],
])("a line that %s on one host does not reach it through a group", (_, odd) => {
  const files = { ...two, c: FILE, odd };
  const text = fresh(files);
  expect(load(text).inventory.hosts.odd.groups).toEqual(["freebsd"]);
  expect(changesBy(text, files)).toEqual([]);
  expect(changesBy(update(fresh(two), { odd }, ALL), files)).toEqual([]);
});

test("a line whose name looks like a pattern stays under the hosts that have it", () => {
  const odd = `${FILE}v[12] g xterm off\n`;
  const { hosts } = load(fresh({ a: odd, b: odd, c: odd, plain: FILE }));
  expect(hosts.map(({ entries }) => entries.has("v[12]"))).toEqual([true, true, true, false]);
});

test("whatever a fleet holds and its inventory already says, an import asks for no change, and is final", () => {
  const name = fc.constantFrom("console", "v0", "v1", "v2", "v3", "u0", "u1");
  const fields = fc.record(
    {
      command: fc.constantFrom("g", "h"),
      type: fc.constantFrom("xterm", "vt"),
      status: fc.constantFrom("on", "off"),
      secure: fc.boolean(),
      comment: fc.constantFrom("", "one", "two"),
    },
    { requiredKeys: [] },
  );
  const declared = fc.oneof(
    fields,
    fields.map((each) => ({ ...each, optional: true })),
    fc.constant({ absent: true }),
  );
  const layer = (key) => fc.record({ ttys: fc.dictionary(key, declared, { maxKeys: 2 }) }, { requiredKeys: [] });
  const file = fc.array(fc.tuple(name, fc.option(fields)), { maxLength: 3 }).map((edits) => {
    const document = new TtysDocument(`${FILE}v3 g xterm on secure\nu0 g vt off\n`, "freebsd");
    for (const [line, edit] of edits) {
      if (edit) document.set(line, { ...(document.get(line) ?? { command: "g", type: "vt" }), ...edit });
      else document.remove(line);
    }
    return document.toBytes().toString();
  });
  const orPattern = (pattern) => fc.oneof(name, fc.constant(pattern));
  const host = fc.record({ file, own: layer(orPattern("u*")), inGroup: fc.boolean() });
  const hosts = fc.array(host, { minLength: 2, maxLength: 8 });

  const property = fc.property(hosts, layer(orPattern("*")), layer(orPattern("v?")), (all, defaults, group) => {
    const named = (pick) => Object.fromEntries(all.map((each, index) => [`h${index}`, pick(each)]));
    const files = named((each) => each.file);
    const listed = named(({ own, inGroup }) => ({ ...own, ...(inGroup && { groups: ["g"] }) }));
    const inventory = { defaults, groups: { g: group }, hosts: listed };
    const text = update(stringify(inventory, { aliasDuplicateObjects: false }), files, ALL);
    expect(changesBy(text, files)).toEqual([]);
    expect(update(text, files, ALL)).toBe(text);
    expect(overriddenValues(load(fresh(files)))).toEqual([]);
  });
  fc.assert(property, { ...SEEDED, numRuns: 60 });
});

describe("`resources: per-host`", () => {
  const many = (count) => Object.fromEntries(Array.from({ length: count }, (_, index) => [`h${index}`, FILE]));
  const resources = (text) => load(text).inventory.resources;

  test("is written above 100 lines", () => {
    expect([resources(fresh(many(25))), resources(fresh(many(26)))]).toEqual([undefined, "per-host"]);
  });

  test("is not written over a choice, or after the first import", () => {
    expect(resources(update("resources: per-line\nhosts: {}\n", many(26), ALL))).toBe("per-line");
    expect(resources(update(fresh(many(2)), many(40), ALL))).toBeUndefined();
  });
});
