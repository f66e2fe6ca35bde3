import { chmodSync, lstatSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { version } from "../../package.json";
import { cli } from "../support/cli";
import { scratch } from "../support/hosts";

const TTYS = '# B\xfcro\nttyv0\t"/usr/libexec/getty Pc"\txterm\ton  secure\t# first\n';

function folder(files = {}) {
  const cwd = scratch();
  for (const [name, text] of Object.entries({ ttys: TTYS, ...files })) writeFileSync(join(cwd, name), text, "latin1");
  return {
    cwd,
    run: (...args) => cli(args, { cwd }),
    read: (name = "ttys") => readFileSync(join(cwd, name), "latin1"),
  };
}

test("--version and --help", async () => {
  expect(await cli(["--version"])).toMatchObject({ status: 0, stdout: `${version}\n` });
  expect(await cli(["--help"])).toMatchObject({ status: 0, stdout: expect.stringContaining("Exit status") });
  expect(await cli(["set", "--help"])).toMatchObject({ status: 0, stdout: expect.stringContaining("--dry-run") });
});

test("show prints a table, or JSON, in the dialect that is asked for", async () => {
  const { run } = folder({ odd: "t c vt local on\n" });
  expect((await run("show", "ttys")).stdout).toMatch(
    /^NAME +COMMAND.*\nttyv0 +\/usr\/libexec\/getty Pc +xterm +on secure +first\n$/,
  );
  expect(JSON.parse((await run("show", "odd", "--json")).stdout)).toEqual({
    entries: [
      { name: "t", command: "c", type: "vt", flags: [], window: null, group: "none", class: null, comment: "local on" },
    ],
    diagnostics: [{ line: 1, severity: "error", code: "unknown-word", message: expect.stringContaining("`local`") }],
  });
  expect(JSON.parse((await run("show", "odd", "--json", "--dialect", "openbsd")).stdout).entries[0].flags).toEqual([
    "on",
    "local",
  ]);
});

test("a file's escape codes do not reach the terminal", async () => {
  const { run } = folder({ evil: "t c vt \x1b[2J\xc2\x9b # \xe2\x80\xae\n" });
  for (const args of [["show"], ["show", "--json"], ["lint"], ["set", "t", "type=x", "--dry-run"]]) {
    const { output } = await run(args[0], "evil", ...args.slice(1));
    expect(output).toMatch(/\\x1b|\\u001b/);
    expect([..."\x1b\u009b\u202e"].filter((character) => output.includes(character))).toEqual([]);
  }
});

test("lint takes ttys files and inventories, and goes on after one that it cannot read", async () => {
  const { run } = folder({
    bad: "\nt c vt on#x\n",
    "good.yaml": "hosts: { gw: { ttys: { t: { local: true } } } }",
    inventory: "hosts:\n  gw: { tty: }\n",
  });
  expect(await run("lint", "ttys", "good.yaml")).toMatchObject({ status: 0, output: "" });
  expect(await run("lint", "bad", "inventory")).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(
      /^bad:2: error: .*Put a space before the #. \[glued-comment\]\ninventory:2:9: .*Did you mean `ttys`\?\n$/,
    ),
  });
  expect(await run("lint", "good.yaml", "--dialect", "freebsd")).toMatchObject({
    status: 1,
    stdout: expect.stringContaining("FreeBSD has no `local`"),
  });
  expect(await run("lint", "missing", "bad")).toMatchObject({ status: 2, stdout: expect.stringContaining("bad:2") });
});

test("lint warns of an overridden value and of a pattern with no version, and still passes", async () => {
  const inventory = `defaults:
  ttys: { console: { secure: false }, "ttyv*": { status: off } }
hosts:
  gw: { ttys: { console: { secure: true } } }
`;
  const { run } = folder({ "a.yaml": inventory, "b.yaml": `${inventory.replace("true", "false")}version: 2\n` });
  const { status, stdout } = await run("lint", "a.yaml", "b.yaml");
  expect([status, ...stdout.split("\n")]).toEqual([
    0,
    expect.stringMatching(/^warning: a.yaml:2:22: defaults.ttys.console { secure: false } does nothing/),
    "  a.yaml:4:28: hosts.gw.ttys.console { secure: true }",
    expect.stringMatching(/^warning: a.yaml:2:39: .*`ttyv\*`.* Set `version: 2`/),
    "",
  ]);
});

test("lint finds a capability that a host's system lacks, where the class is declared", async () => {
  const { run } = folder({
    "a.yaml": "defaults:\n  gettytab: { k: { al: guest } }\nhosts: { gw: { dialect: openbsd } }",
  });
  expect(await run("lint", "a.yaml")).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/^a.yaml:2:15: gw: k: `al` is not a capability on OpenBSD/),
  });
});

test("a file that shows its system is read as that one's, unless --dialect says otherwise", async () => {
  const { run, read } = folder({ net: "# $NetBSD$\ntty00 none vt100 off local\n", bare: "t none vt100 off local\n" });
  expect(await run("lint", "net")).toMatchObject({
    status: 0,
    stdout: "",
    stderr: expect.stringContaining("net: read as NetBSD, because it has a $NetBSD$ line"),
  });
  expect(await run("lint", "net", "--dialect", "freebsd")).toMatchObject({ status: 1, stderr: "" });
  expect((await run("lint", "bare")).stdout).toContain("netbsd, openbsd");
  await run("set", "net", "tty00", "rtscts=true");
  expect(read("net")).toContain("local rtscts");
});

test("show, lint and set take a gettytab, whatever it is called", async () => {
  const classes = "P|Pc:\\\n\t:ht:np@:sp#9600:im=Hello\\r\\n:\nk:tc=nosuch:\n";
  const { run, read } = folder({ classes });
  expect((await run("show", "classes")).stdout).toBe(
    'NAMES  CAPABILITIES\nP|Pc   ht np@ sp#9600 im="Hello\\r\\n"\nk      tc=nosuch\n',
  );
  expect(JSON.parse((await run("show", "classes", "--json")).stdout)).toMatchObject({
    classes: [{ names: ["P", "Pc"], capabilities: { sp: 9600 } }, { names: ["k"] }],
    diagnostics: [{ line: 3, code: "broken-class" }],
  });
  expect(await run("lint", "classes")).toMatchObject({ status: 1, stdout: expect.stringMatching(/^classes:3: error/) });
  await run("set", "classes", "k", "sp=115200", "ht=yes", "tc=Pc");
  expect(read("classes")).toMatch(/^k:ht:sp#115200:tc=Pc:$/m);
});

test("set takes patterns, which add no line, and optional lines", async () => {
  const ttys = "v0 g vt on\nv1 g vt on\nv2 g vt on\np0 none network\n";
  const { run, read } = folder({ ttys });
  expect(await run("set", "ttys", "u[01]", "command=g", "type=vt")).toMatchObject({
    status: 0,
    stderr: expect.stringContaining("`u[01]` matches no line"),
  });
  expect(await run("set", "ttys", "u0", "command=g", "type=vt", "optional=true")).toMatchObject({
    status: 0,
    output: "",
  });
  expect(read()).toBe(ttys);
  await run("set", "ttys", "v[!0]", "absent=true");
  await run("set", "ttys", "*", "secure=true");
  expect(read()).toBe("v0 g vt on secure\np0 none network\n");
});

test("set edits in place through a link, keeps the mode, and prints the diff", async () => {
  const { cwd, run, read } = folder();
  chmodSync(join(cwd, "ttys"), 0o640);
  symlinkSync("ttys", join(cwd, "link"));
  const args = ["set", "link", "ttyv0", "secure=no", "comment=a=b"];

  expect((await run(...args, "--dry-run")).stdout).toContain('\n+ttyv0\t"/usr/libexec/getty Pc"\txterm\ton\t# a=b\n');
  expect(read()).toBe(TTYS);
  expect(await run(...args)).toMatchObject({ status: 0, stdout: expect.stringContaining("@@ -1,2 +1,2 @@") });
  expect(read()).toBe(TTYS.replace("  secure\t# first", "\t# a=b"));
  expect([lstatSync(join(cwd, "link")).isSymbolicLink(), statSync(join(cwd, "ttys")).mode & 0o777]).toEqual([
    true,
    0o640,
  ]);
  expect(await run(...args)).toMatchObject({ status: 0, output: "" });

  await run("set", "ttys", "ttyv0", "absent=true");
  expect([read(), readdirSync(cwd)]).toEqual(["# B\xfcro\n", ["link", "ttys"]]);
});

test.each([
  [[], "no command was given"],
  [["shwo"], "Did you mean `show`?"],
  [["show"], "show takes one file"],
  [["show", "ttys", "--jsno"], "Did you mean `--json`?"],
  [["show", "ttys", "--dialect"], "argument missing"],
  [["show", "ttys", "--dialect", "FreeBSD"], "Did you mean `freebsd`?"],
  [["show", "missing"], "cannot read missing: no such file"],
  [["show", "."], "it is a folder"],
  [["show", "/dev/zero"], "over 1 MiB"],
  [["set", "ttys", "ttyv0", "on"], "`on` is not FIELD=VALUE"],
  [["set", "ttys", "ttyv0", "stauts=on"], "Did you mean `status`?"],
  [["set", "ttys", "ttyv0", "local=true"], "ttys: ttyv0: FreeBSD has no `local`"],
  [["set", "ttys", "ttyv1", "status=on"], "needs `command` and `type`"],
  [["diff"], "there is no inventory.yaml here"],
  [["import"], "import takes hosts"],
  [["import", "gw", "--write"], "--write needs --inventory"],
  [["import", "gw", "--edits"], "--edits needs --inventory"],
  [["import", "gw", "--transport", "rsh"], "must be one of auto, ssh2, openssh"],
  [["import", "gw", "--become", "su"], "must be one of doas, sudo"],
])("%j fails with status 2 and a remedy", async (args, message) => {
  const { run, read } = folder();
  expect(await run(...args)).toMatchObject({ status: 2, stdout: "", stderr: expect.stringContaining(message) });
  expect(read()).toBe(TTYS);
});
