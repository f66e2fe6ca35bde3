import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import Ajv from "ajv";
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { declarationFor, patternsIn } from "../../provider/declaration/patterns";
import { parseInventory, readInventory, selectHosts } from "../../provider/inventory/load";
import { inventoryJsonSchema } from "../../provider/inventory/schema";
import { intoWaves } from "../../provider/inventory/waves";
import { CHECKOUT } from "../../tools/run";
import { scratch } from "../support/hosts";
import { FIXTURES } from "../support/paths";

const load = (text) => parseInventory(text, "inv.yaml");
const lineOf = (fields) => `hosts:\n  gw:\n    ttys:\n      t: { ${fields} }\n`;

function read(bytes) {
  const file = join(scratch(), "inv.yaml");
  writeFileSync(file, bytes);
  return readInventory(file);
}

const LAYERED = `
defaults:
  connection: { user: admin, proxy: { host: jump, user: j } }
  ttys:
    a: { status: on, secure: true }
    b: { absent: true }
groups:
  one: { unmanaged: off, ttys: { a: { type: vt100 }, c: { status: on } } }
  two: { ttys: { a: { type: xterm } } }
hosts:
  gw:
    groups: [one, two]
    connection: { port: 2222, proxy: { user: k } }
    ttys:
      a: { secure: false }
      b: { status: off }
      c: { absent: true }
  bare:
`;

test("layers merge field by field, in order", () => {
  const [gw, bare] = load(LAYERED).hosts;
  expect(gw.target.connection).toEqual({ host: "gw", user: "admin", port: 2222, proxy: { host: "jump", user: "k" } });
  expect(gw.unmanaged).toBe("off");
  expect(Object.fromEntries(gw.entries)).toEqual({
    a: { status: "on", secure: false, type: "xterm" },
    b: { status: "off" },
    c: { absent: true },
  });
  expect(Object.fromEntries(bare.entries)).toEqual({ a: { status: "on", secure: true }, b: { absent: true } });
});

test("classes merge by capability, and are read by each capability's type", () => {
  const { hosts } = load(`
defaults: { gettytab: { k: { al: guest, sp: "9600", tc: Pc }, old: { ht: yes } } }
hosts:
  gw: { gettytab: { k: { al: "", im: 42, np: Off }, old: { absent: true } } }
`);
  expect(Object.fromEntries(hosts[0].classes)).toEqual({
    k: { capabilities: { al: "", sp: 9600, tc: "Pc", im: "42", np: false } },
    old: { absent: true },
  });
});

describe("patterns across layers", () => {
  const layered = (defaults, group, own) =>
    load(
      `defaults: { ttys: { ${defaults} } }\ngroups: { g: { ttys: { ${group} } } }\nhosts: { gw: { groups: [g], ttys: { ${own} } } }`,
    ).hosts[0].entries;

  test.each([
    ["a later layer's wins", '"*": { type: a }', '"v*": { type: b }', '"?0": { type: c }', { type: "c" }],
    ["a name wins from any layer", "v0: { type: a }", "", '"*": { type: b, secure: no }', { type: "a", secure: false }],
    ["a repeated one moves up", '"*": { type: a }', '"v*": { type: b }', '"*": { type: c }', { type: "c" }],
    [
      "what a repeated one lost stays lost",
      '"*": { type: a }',
      '"v*": { type: b }',
      '"*": { secure: no }',
      { type: "b", secure: false },
    ],
    ["a repeated one removes", '"*": { type: a }', '"v*": { type: b }', '"*": { absent: yes }', { absent: true }],
    ["a repeated one keeps", '"*": { type: a }', '"v*": { absent: yes }', '"*": { type: c }', { type: "c" }],
  ])("%s", (_, defaults, group, own, declared) => {
    const entries = layered(defaults, group, own);
    expect(declarationFor("v0", entries.get("v0"), patternsIn(entries))).toEqual(declared);
  });

  test("one that would have to stand on both sides of another is refused", () => {
    expect(() => layered('"*": { type: a }', '"v*": { type: b, secure: yes }', '"*": { secure: no }')).toThrow(
      "hosts.gw.ttys.* repeats a pattern whose `type` is overridden by `v*`",
    );
  });
});

test("the stored inventory of version 2 keeps its meaning", () => {
  const [{ entries, classes }] = readInventory(join(FIXTURES, "inventory-2/inventory.yaml")).hosts;
  expect([...entries]).toEqual([
    ["ttyv0", { secure: true }],
    ["ttyv[1-7]", { status: "off" }],
    ["ttyd0", { status: "on", optional: true }],
    ["*", { secure: false, status: "on" }],
  ]);
  expect(Object.fromEntries(classes)).toEqual({
    kiosk: { capabilities: { al: "", ht: false, sp: 9600, tc: "Pc" } },
    unused: { absent: true },
  });
});

test("`groups` picks hosts, and a wrong one is not taken for an empty fleet", () => {
  expect(selectHosts(load(LAYERED), ["two"]).map(({ name }) => name)).toEqual(["gw"]);
  expect(() => selectHosts(load(LAYERED), ["tw"])).toThrow("Did you mean `two`?");
  expect(() => selectHosts(load(LAYERED), [])).toThrow("at least one group");
});

const TYPED = [
  ["status: On", { status: "on" }],
  ["status: true", { status: "on" }],
  ["status: NO", { status: "off" }],
  ["status: OnIfConsole", { status: "onifconsole" }],
  ["secure: yes, local: Off, dialup: TRUE", { secure: true, local: false, dialup: true }],
  ["comment: 5551234, type: 2621", { comment: "5551234", type: "2621" }],
  ["comment: 1.10, type: 007, group: 0x1F, class: 1e3", { comment: "1.10", type: "007", group: "0x1F", class: "1e3" }],
  ["comment: True, type: 2026-01-02", { comment: "True", type: "2026-01-02" }],
];

describe("inventories as people save them", () => {
  test.each(TYPED)("%s", (fields, declared) =>
    expect(load(lineOf(fields)).hosts[0].entries.get("t")).toEqual(declared),
  );

  test("`reload: no` is not a command, and `unmanaged: false` is off", () => {
    expect(load("hosts: { gw: { reload: no, unmanaged: false } }").hosts[0]).toMatchObject({
      target: { reload: false },
      unmanaged: "off",
    });
  });

  test("numbers in quotes", () => {
    const { hosts } = load('version: "1"\nhosts: { gw: { connection: { port: "2222", perDialTimeout: 1.50 } } }');
    expect(hosts[0].target.connection).toEqual({ host: "gw", port: 2222, perDialTimeout: 1.5 });
  });

  const text = lineOf("comment: Büro");
  test.each([
    ["a byte order mark", Buffer.from(`\ufeff${text}`)],
    ["CRLF", Buffer.from(text.replaceAll("\n", "\r\n"))],
    ["UTF-16", Buffer.from(`\ufeff${text}`, "utf16le")],
    ["UTF-16 without a mark", Buffer.from(text, "utf16le")],
    ["big-endian UTF-16", Buffer.from(`\ufeff${text}`, "utf16le").swap16()],
  ])("%s", (_, bytes) => expect(read(bytes).hosts[0].entries.get("t")).toEqual({ comment: "Büro" }));

  test("anchors and merge keys, used by a thousand hosts", () => {
    const hosts = Array.from(
      { length: 1000 },
      (_, index) => `  h${index}: { ttys: { t: { type: x, <<: [*a, *b] } } }\n`,
    );
    const { hosts: resolved } = load(
      `defaults:\n  ttys:\n    a: &a { type: y, status: on }\n    b: &b { status: off, secure: true }\nhosts:\n${hosts.join("")}`,
    );
    expect(resolved[999].entries.get("t")).toEqual({ type: "x", status: "on", secure: true });
  });
});

describe("an error gives the place and the remedy", () => {
  const explosion = [
    "a0: &a0 [x, x, x, x, x, x, x, x, x]",
    ...Array.from({ length: 12 }, (_, n) => `a${n + 1}: &a${n + 1} [${Array(9).fill(`*a${n}`)}]`),
  ];

  test.each([
    [lineOf("secrue: true"), "inv.yaml:4:12: hosts.gw.ttys.t.secrue is not a known field. Did you mean `secure`?"],
    [
      lineOf("status: of"),
      "inv.yaml:4:20: hosts.gw.ttys.t.status must be one of on, off, onifconsole, onifexists. Did you mean",
    ],
    [lineOf("dialin: true"), "write `dialup`"],
    [lineOf("secure: 1"), "inv.yaml:4:20: hosts.gw.ttys.t.secure must be true or false."],
    [lineOf('comment: "a\\nb"'), "comment must not contain a newline"],
    [lineOf("comment: "), 'must be text, or "" for none'],
    [lineOf("absent: true, status: on"), "status cannot be given with `absent: true`"],
    ["host:\n  gw:\n", "inv.yaml:1:1: host is not a known field. Did you mean `hosts`?"],
    ["", "hosts is required"],
    ["hosts:\n", "hosts must be a map"],
    ["- a\n", "the inventory must be a map"],
    ["hosts:\n  gw:\n  gw:\n", "inv.yaml:3:3: duplicate key `gw`: it is also on line 2"],
    ["hosts:\n\tgw:\n", "inv.yaml:2:1: not valid YAML"],
    ["hosts: {}\n---\nhosts: {}\n", "an inventory is one document"],
    [
      "hosts:\n  a: { connection: { host: gw } }\n  GW: { path: /etc//ttys }\n",
      "inv.yaml:3:3: hosts.GW names the same file as `a`",
    ],
    [
      "groups: { serial: }\nhosts:\n  gw: { groups: [serail] }\n",
      "inv.yaml:3:18: hosts.gw.groups.0 there is no group `serail`. Did you mean `serial`?",
    ],
    ["hosts:\n  gw: { groups: [constructor] }\n", "no group `constructor`"],
    ["hosts:\n  my gateway:\n", "needs `connection.host`"],
    ["hosts:\n  gw: { connection: { host: -oProxyCommand=x } }\n", "must be a host name"],
    ["hosts:\n  gw: { root: jail }\n", "must be an absolute path"],
    ["hosts:\n  gw: { path: /../etc/ttys }\n", "must not contain .."],
    ["hosts:\n  gw: { allow: [last-logon] }\n", "Did you mean `last-login`?"],
    ["rollout: { waves: [0, 200%] }\nhosts: {}\n", "rollout.waves.1 must be a number of hosts, or a share"],
    ["version: 3\nhosts: {}\nnew: 1\n", "inv.yaml:1:10: version is 3, and this release reads up to 2"],
    ["hosts: &a { gw: *a }\n", "no anchor &a is complete"],
    ["hosts: { __proto__: {} }\n", "cannot be a key"],
    [explosion.join("\n"), "aliases expand this"],
    [
      "hosts:\n  gw: { gettytab: { k: { sp: fast } } }\n",
      "inv.yaml:2:30: hosts.gw.gettytab.k.sp must be a whole number",
    ],
    ["hosts:\n  gw: { gettytab: { k: { la: guest } } }\n", "Did you mean `al`?"],
  ])("%j", (text, message) => expect(() => load(text)).toThrow(message));

  test.each([
    ["lists", `hosts: ${"[".repeat(200_000)}${"]".repeat(200_000)}`],
    ["maps that are not closed", `hosts: ${"{a: ".repeat(200_000)}`],
    ["dashes", `${"- ".repeat(200_000)}a`],
    ["keys", `${"? ".repeat(200_000)}a`],
    ["indentation", Array.from({ length: 100 }, (_, depth) => `${" ".repeat(depth)}a:\n`).join("")],
    ["aliases", `a0: &a0 []\n${Array.from({ length: 100 }, (_, n) => `a${n + 1}: &a${n + 1} [*a${n}]\n`).join("")}`],
  ])("deep nesting by %s", (_, text) => {
    expect(() => load(text)).toThrow(/^inv.yaml:\d+:\d+: this is nested more than 64 levels deep/);
  });

  test("64 levels are read, and 65 are not", () => {
    const nested = (levels) => `hosts: ${"[".repeat(levels - 1)}a${"]".repeat(levels - 1)}`;
    expect(() => load(nested(64))).toThrow("hosts must be a map");
    expect(() => load(nested(65))).toThrow("more than 64 levels");
  });

  test("a password is refused and not repeated", () => {
    expect(() => load("hosts:\n  gw: { connection: { password: hunter2 } }\n")).toThrow(
      /^(?!.*hunter2).*must not stand in an inventory/,
    );
  });

  test.each([
    ["ends in CR alone", Buffer.from("# head\rhosts: {}\r")],
    ["Line 1 has a no-break space", Buffer.from("version:\u00a01\nhosts: {}\n")],
    ["over 10 MiB", Buffer.alloc(10 * 1024 * 1024 + 1, "#")],
    ["line 4 is not UTF-8", Buffer.from(lineOf("comment: Büro"), "latin1")],
  ])("%s", (message, bytes) => expect(() => read(bytes)).toThrow(message));
});

test.each([
  [[], [8]],
  [
    [1, "25%"],
    [1, 2, 5],
  ],
  [
    ["1%", 100, 1],
    [1, 7],
  ],
])("the waves %j of eight hosts", (sizes, lengths) => {
  expect(intoWaves([..."abcdefgh"], sizes).map((wave) => wave.length)).toEqual(lengths);
});

describe("the JSON Schema", () => {
  const shipped = JSON.parse(readFileSync(join(CHECKOUT, "inventory.schema.json"), "utf8"));

  test("is the one that `npm run schema` writes", () => expect(shipped).toEqual(inventoryJsonSchema()));

  test("agrees with the validator", () => {
    const validate = new Ajv({ strict: false }).compile(shipped);
    for (const text of [LAYERED, ...TYPED.map(([fields]) => lineOf(fields))])
      expect(validate(parse(text)), text).toBe(true);
    for (const text of [lineOf("secrue: true"), lineOf("status: of"), "defaults: {}"])
      expect(validate(parse(text)), text).toBe(false);
  });
});
