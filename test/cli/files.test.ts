// Files as upgrades, image builds, scripts and audits leave them.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { GettytabDocument, TtysDocument } from "../../provider/format";
import { plantTree, put, sampleTtys } from "../../tools/hosts/tree";
import { cli, inventoryOf } from "../support/cli";
import { scratch } from "../support/hosts";

const line = (name, flags, getty = "std.9600") => `${name} "/usr/libexec/getty ${getty}" vt100 ${flags}\n`;
const conflict = (mine, theirs, base) =>
  `<<<<<<< mine\n${mine}${base ? `||||||| original\n${base}` : ""}=======\n${theirs}>>>>>>> theirs\n`;

/** A folder of files, which is also the tree of an image called `image` in its inventory. */
function tree(files = {}) {
  const root = scratch();
  plantTree(root, "freebsd", sampleTtys("freebsd"));
  for (const [path, content] of Object.entries(files)) put(root, path, content, 0o755);
  const run = (args, options = {}) => cli(args, { cwd: root, ...options });
  return {
    root,
    run,
    read: (name = "ttys") => readFileSync(join(root, "etc", name), "latin1"),
    declare(host) {
      put(root, "inventory.yaml", inventoryOf({ image: { connection: { transport: "local" }, root, ...host } }));
    },
    imported: async (...flags) => {
      const result = await run([
        "import",
        "image",
        "--transport",
        "local",
        "--root",
        root,
        "--dialect",
        "freebsd",
        ...flags,
      ]);
      return { ...result, host: parse(result.stdout).hosts.image };
    },
  };
}

describe("an unfinished merge", () => {
  const TTYS =
    line("ttyv0", "on secure", "Pc") + conflict(line("ttyu0", "on"), line("ttyu1", "off"), line("ttyu0", "off"));
  const GETTYTAB = `default:np:\nPc:\\\n${conflict("\t:ht:\n", "\t:ht:np:\n")}std.9600:sp#9600:\n`;

  test.each([
    ["freebsd", TTYS, 2],
    ["netbsd", TTYS.replaceAll("\n", "\r\n"), 2],
    ["openbsd", `${line("ttyv0", "on")}=======\n`, 2],
  ])("is one error in a ttys file of %s", (dialect, content, at) => {
    const found = new TtysDocument(content, dialect).diagnostics.filter(({ code }) => code === "unfinished-merge");
    expect(found).toMatchObject([{ line: at, severity: "error" }]);
  });

  test("a line that stands on both sides is refused for the merge, and not as a duplicate", () => {
    expect(() => new TtysDocument(TTYS, "freebsd").set("ttyu0", { secure: true })).toThrow(
      /lines 2 to 8 .*unfinished merge/,
    );
  });

  test("import --edits does not take it for an edit of a class, and --classes leaves a repeated one out", async () => {
    const image = tree({
      "etc/ttys": line("ttyv0", "on secure", "six"),
      "etc/gettytab": "default:\nsix:ht:\nsix:np:\n",
    });
    image.declare({ dialect: "freebsd", gettytab: { kiosk: { to: 30 } } });
    await image.run(["apply", "--yes"]);
    put(image.root, "etc/gettytab", image.read("gettytab").replace("\t:to#30:\n", conflict("\t:to#30:\n", "\t:ht:\n")));
    const { stderr } = await image.run(["import", "--inventory", "inventory.yaml", "--edits", "--write"]);
    expect(stderr).toContain("0 updated");
    expect((await image.imported("--classes")).stderr).toMatch(/six is left out: .*`unique: true`/);
  });

  test("a rule of equals signs in a comment is none", () => {
    expect(new TtysDocument(`# =======\n#<<<<<<< x\n${line("ttyv0", "on")}`, "freebsd").diagnostics).toEqual([]);
  });

  test("inside a class it is an error too, and that class is not edited", () => {
    const document = new GettytabDocument(GETTYTAB, "freebsd");
    expect(document.diagnostics).toMatchObject([{ line: 3, code: "unfinished-merge" }]);
    expect(() => document.set("Pc", { sp: 300 })).toThrow(/unfinished merge/);
  });

  test("lint fails, the other commands warn, a pattern passes over the markers, and import leaves it out", async () => {
    const image = tree({ "etc/ttys": TTYS, "etc/gettytab": GETTYTAB });
    const linted = await image.run(["lint", "etc/ttys"]);
    expect([linted.status, linted.stdout]).toEqual([
      1,
      expect.stringMatching(/^etc\/ttys:2: error: lines 2 to 8 .*unfinished merge/),
    ]);

    image.declare({ dialect: "freebsd", ttys: { ttyv0: { status: "on" } } });
    for (const args of [
      ["diff"],
      ["apply", "--yes"],
      ["set", "etc/ttys", "ttyv0", "status=on"],
      ["show", "etc/ttys"],
    ]) {
      const { status, output } = await image.run(args);
      expect([args, status, output]).toEqual([args, 0, expect.stringContaining("unfinished merge")]);
    }
    expect((await image.run(["status"])).stdout).toMatch(/in ttys, lines 2 to 8 .* in gettytab, lines 3 to 7 /);

    const { host, stderr } = await image.imported("--classes");
    expect([Object.keys(host.ttys), Object.keys(host.gettytab)]).toEqual([["ttyv0"], ["std.9600"]]);
    expect(stderr).toContain("the class Pc is left out: it is inside an unfinished merge");
    expect(new TtysDocument(TTYS, "freebsd").matching("*")).toEqual(["ttyv0", "ttyu0", "ttyu1"]);
  });
});

describe("a tree of another system", () => {
  const TTY00 = line("tty00", "on local secure");
  const declared = { ttys: { tty00: { secure: false } }, allow: ["last-login"] };

  test.each([
    [{ "etc/ttys": `# $OpenBSD$\n${TTY00}` }, "read as OpenBSD, because it has a $OpenBSD$ line"],
    [{ "etc/ttys": TTY00, bsd: "" }, "read as OpenBSD, because its tree has /bsd"],
    [{ "etc/ttys": TTY00, "libexec/ld.elf_so": "" }, "read as NetBSD, because its tree has /libexec/ld.elf_so"],
  ])("is read as that system reads it, and that is said", async (files, said) => {
    const image = tree(files);
    image.declare(declared);
    expect((await image.run(["apply", "--yes"])).stdout).toContain(said);
    expect(image.read()).toContain(line("tty00", "on local"));
  });

  test("where the tree and the file disagree, `dialect` is asked for, and settles it", async () => {
    const image = tree({ "etc/ttys": `# $OpenBSD$\n${TTY00}`, "bin/freebsd-version": "" });
    image.declare(declared);
    const { status, output } = await image.run(["diff"]);
    expect([status, output]).toEqual([
      2,
      expect.stringMatching(/OpenBSD's, because .* FreeBSD's, because .* Set `dialect`/),
    ]);
    image.declare({ ...declared, dialect: "openbsd" });
    expect((await image.run(["diff"])).status).toBe(1);
  });

  /** The programs of a FreeBSD builder, as stand-ins. */
  function builder(programs = {}) {
    const bin = scratch();
    for (const [name, text] of Object.entries({ uname: "FreeBSD 14.1-RELEASE amd64", ...programs }))
      put(bin, name, `#!/bin/sh\ncat <<'END'\n${text}\nEND\n`, 0o755);
    return { env: { ...process.env, PATH: `${bin}:${process.env.PATH}` } };
  }

  test("on a FreeBSD builder the file decides, and FreeBSD's own is not remarked on", async () => {
    const [foreign, own] = ["OpenBSD", "FreeBSD"].map((ident) => tree({ "etc/ttys": `# $${ident}$\n${TTY00}` }));
    for (const image of [foreign, own]) image.declare(declared);
    expect((await foreign.run(["diff"], builder())).stdout).toContain(`+ ${line("tty00", "on local")}`);
    expect((await own.run(["diff"], builder())).stdout).not.toContain("read as");
  });

  test.each([
    ["runs", (root) => ({ jls: `/other\n${root}` }), true],
    ["is configured", (root) => ({ jail: `name=web\npath="${root}/"` }), true],
    ["is another tree", (root) => ({ jls: `${root}/sub` }), false],
    ["is where the image is built", () => ({ sysctl: "1" }), false],
  ])("every line may go off in a jail: one that %s", async (_, programs, isJail) => {
    const image = tree();
    image.declare({ ttys: { "*": { status: "off" } } });
    const host = builder(programs(image.root));
    expect((await image.run(["diff"], host)).stdout.includes("last-login")).toBe(!isJail);
    expect((await image.run(["status"], host)).stdout.includes("jexec")).toBe(isJail);
  });

  test.each([
    ["x64-embedded", true],
    ["x64-liveUSB", true],
    ["x64-full", false],
  ])("XigmaNAS's platform %s loses the edit: %s", async (platform, loses) => {
    const image = tree({ "etc/platform": `${platform}\n` });
    image.declare({ dialect: "freebsd", ttys: { ttyv1: { status: "off" } } });
    expect((await image.run(["diff"])).stdout.includes("[appliance] this is XigmaNAS")).toBe(loses);
  });
});

describe("`secure: false` on the console", () => {
  const set = (content, dialect, name = "console", fields = {}) =>
    new TtysDocument(content, dialect)
      .set(name, { secure: false, ...fields })
      .toBytes()
      .toString();

  test.each([
    ["freebsd", " insecure"],
    ["freebsd-legacy", " insecure"],
    ["dragonfly", " insecure"],
    ["netbsd", ""],
    ["openbsd", ""],
  ])("on %s leaves `%s`", (dialect, word) => {
    expect(set("console none unknown off secure # x\n", dialect)).toBe(`console none unknown off${word} # x\n`);
    expect(set("", dialect, "console", { command: "none", type: "x", status: "off" })).toBe(
      `console\tnone\tx\toff${word}\n`,
    );
  });

  test("leaves a line alone that already matches, and only drops the word from other lines", () => {
    expect(set("console none unknown off\n", "freebsd")).toBe("console none unknown off\n");
    expect(set(line("ttyv0", "on secure"), "freebsd", "ttyv0")).toBe(line("ttyv0", "on"));
  });
});

describe("gettytab's own escapes", () => {
  test("set warns of them and shows both ways to say it, and each way writes the escape", async () => {
    const set = (...words) => cli(["set", "-", "k", ...words], { input: "k:np:\n" });
    const { stdout, stderr } = await set("im=\\r\\nHello", "er=^H", "he=^[a-z]", "cl=\\x1b[H", "kl=^u");
    expect(stdout).toContain("im=\\\\r\\\\nHello");
    expect(stderr.match(/say .*/g)).toEqual([
      "say im=$'\\r\\nHello' or 'im.raw=\\r\\nHello'.",
      "say er=$'\\010' or 'er.raw=^H'.",
      "say cl=$'\\033[H' or 'cl.raw=\\033[H'.",
      "say kl=$'\\025' or 'kl.raw=^u'.",
    ]);
    expect(await set("im=\r\nHello", "er.raw=^H")).toMatchObject({
      stdout: "k:np:er=^H:im=\\r\\nHello:\n",
      stderr: "",
    });
  });

  test("lint and diff warn of them in an inventory", async () => {
    const image = tree();
    const host = `connection: { transport: local }, root: ${image.root}, dialect: freebsd`;
    put(image.root, "inventory.yaml", `hosts:\n  a: { ${host}, gettytab: { k: { im: \\r\\nHello } } }\n`);
    const ways = "`im: \"\\r\\nHello\"` or `im: { raw: '\\r\\nHello' }`";
    for (const args of [["lint", "inventory.yaml"], ["diff"]]) expect((await image.run(args)).stdout).toContain(ways);
  });

  test.each([
    [{ im: { raw: "a:b" } }, /colon as \\072/],
    [{ im: { raw: "a\nb" } }, /control character/],
    [{ im: { raw: "@" } }, /leading @/],
    [{ ht: { raw: "" } }, /must be true, false/],
    [{ sp: { raw: "96 00" } }, /whole number/],
    [{ tc: { raw: "x" } }, /name of a class/],
  ])("%j is refused", (capabilities, message) => {
    expect(() => new GettytabDocument("k:np:\n", "freebsd").set("k", capabilities)).toThrow(message);
  });

  test("import declares as `raw` what text cannot say, apply writes it, and destroy takes it back", async () => {
    const quiet = "quiet:im=:lm=\\351:np:pc=^@:\n";
    const source = tree({ "etc/ttys": line("ttyv0", "on secure", "quiet"), "etc/gettytab": `default:\n${quiet}` });
    const { gettytab } = (await source.imported("--classes")).host;
    expect(gettytab).toEqual({ quiet: { im: { raw: "" }, lm: { raw: "\\351" }, np: true, pc: { raw: "^@" } } });
    source.declare({ dialect: "freebsd", gettytab: { quiet: { ...gettytab.quiet, er: "" } } });
    expect((await source.run(["diff"])).status).toBe(0);

    const image = tree({ "etc/gettytab": "default:\nquiet:im=hello:\n" });
    image.declare({
      dialect: "freebsd",
      gettytab: { quiet: { ...gettytab.quiet, er: { raw: "^H" }, c0: { raw: "0x4b00" } } },
    });
    await image.run(["apply", "--yes"]);
    expect(image.read("gettytab")).toBe("default:\nquiet:im=:c0#0x4b00:er=^H:lm=\\351:np:pc=^@:\n");
    expect((await image.run(["diff"])).status).toBe(0);
    for (const flag of ["--declared", "--edits"])
      expect((await image.run(["import", "--inventory", "inventory.yaml", flag, "--write"])).stderr).toContain(
        "0 updated",
      );
    await image.run(["destroy", "--yes"]);
    expect(image.read("gettytab")).toBe("default:\nquiet:im=hello:\n");
  });
});

describe("lint", () => {
  test("checks a ttys file against the gettytab that is given with it", async () => {
    const image = tree({
      "etc/ttys": line("ttyu0", "on", "std.96000") + line("ttyu1", "off", "nosuch") + line("ttyv0", "on", "Pc"),
    });
    expect((await image.run(["lint", "etc/ttys"])).status).toBe(0);
    const { status, stdout } = await image.run(["lint", "etc/gettytab", "etc/ttys"]);
    expect([status, stdout.match(/^.*?has no class `.*?`/gm)]).toEqual([
      1,
      [
        "etc/ttys:1: error: etc/gettytab has no class `std.96000`",
        "etc/ttys:2: warning: etc/gettytab has no class `nosuch`",
      ],
    ]);
  });

  test.each([
    ['ttyu0 "\\"/usr/libexec/getty std.9600\\"" vt100 on', ["quoted-command"]],
    ['ttyu0 ""/usr/libexec/getty std.9600"" vt100 on', ["quoted-command"]],
    ["ttyu0 '/usr/libexec/getty std.9600' vt100 on", ["quoted-command"]],
    ["ttyu0 \"'/usr/libexec/getty std.9600'\" vt100 on", ["quoted-command"]],
    ["ttyu0 \"'/opt/my tools/run' -f\" vt100 on", []],
    ["ttyv8 \"'/usr/local/bin/xdm -nodaemon'\" vt100 on", ["quoted-command"]],
    ['dev/ttyu0 "/usr/libexec/getty std.9600" vt100 on', ["device-path"]],
    ['/dev/ttyu0 "/usr/libexec/getty std.9600" vt100 on', ["device-path"]],
  ])("%s has %j", (text, codes) => {
    expect(new TtysDocument(`${text}\n`, "freebsd").diagnostics.map(({ code }) => code)).toEqual(codes);
  });

  test("says the same of an inventory, and set of what it writes", async () => {
    const command = '"/usr/libexec/getty Pc"';
    const input = inventoryOf({ a: { ttys: { "/dev/ttyu0": { command } } } });
    expect((await cli(["lint", "-"], { input })).stdout).toMatch(/Name it `ttyu0`.*\n.*starts with a quote/);
    const { stderr } = await cli(["set", "-", "ttyu0", `command=${command}`], { input: line("ttyu0", "on") });
    expect(stderr).toContain("[quoted-command]");
  });
});

describe("standard input", () => {
  const input = line("ttyu0", "off") + line("ttyu0", "on");

  test("show and lint read it", async () => {
    expect(JSON.parse((await cli(["show", "-", "--json"], { input })).stdout).entries).toHaveLength(2);
    expect(await cli(["lint", "-"], { input })).toMatchObject({
      status: 1,
      stdout: expect.stringMatching(/^\(standard input\):2: warning: .*unique: true/),
    });
    expect((await cli(["lint", "-", "-"], { input })).status).toBe(2);
  });

  test("set is a filter, which prints the whole file even if nothing changes, and nothing if it fails", async () => {
    const set = (...words) => cli(["set", "-", ...words], { input });
    expect((await set("ttyu0", "unique=true", "secure=true")).stdout).toBe(line("ttyu0", "on secure"));
    expect((await set("ttyu9", "optional=true")).stdout).toBe(input);
    expect(await set("ttyu0", "secure=true")).toMatchObject({ status: 2, stdout: "" });
    expect((await set("ttyu0", "unique=true", "--dry-run")).stdout).toContain(`\n-${line("ttyu0", "off")}`);
  });

  test.each([
    ["ht", "ht=true"],
    ["ht@", "ht=false"],
    ["sp#9600", "sp=9600"],
    ["on", "status=on"],
    ["insecure", "secure=false"],
  ])("set suggests, for `%s`, `%s`", async (word, meant) => {
    expect((await cli(["set", "-", "k", word], { input })).stderr).toContain(`Write \`${meant}\`.`);
  });
});
