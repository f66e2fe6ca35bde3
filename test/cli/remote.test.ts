import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { parseInventory, readInventory } from "../../provider/inventory/load";
import { freePort } from "../../tools/hosts/openssh";
import { run } from "../../tools/run";
import { CLI, cli, inventoryOf } from "../support/cli";
import { apply, editByHand, sandbox, scratch, watch } from "../support/hosts";
import { needing } from "../support/needs";

function save(content) {
  const file = join(scratch(), "inventory.yaml");
  writeFileSync(file, content);
  return file;
}

const diff = (file, ...args) => cli(["diff", "--inventory", file, ...args]);
const deadHost = async () => ({ connection: { host: "127.0.0.1", port: await freePort(), dialErrorLimit: 1 } });

test("diff shows changes, consequences and guards, and touches nothing", async () => {
  const [a, b] = await Promise.all([sandbox(), sandbox()]);
  const file = save(
    inventoryOf({
      a: { ...a.target, ttys: { ttyv8: { status: "on" } } },
      b: { ...b.target, ttys: { ttyv3: { status: "on" } } },
    }),
  );
  const untouched = await watch(a);

  const text = await diff(file);
  expect(text.status).toBe(1);
  expect(text.stdout).toMatch(
    /^REFUSED on 1 host: a\n- ttyv8\t.*off secure\n\+ ttyv8\t.*on {2}secure\n {2}xdm starts on ttyv8\n {2}\[missing-program\]/,
  );
  expect(text.stdout).toContain("2 hosts: 1 to change, 1 as declared, 0 failed.");
  expect(JSON.parse((await diff(file, "--format", "json")).stdout).hosts).toMatchObject([
    {
      host: "a",
      status: "differs",
      changes: [{ name: "ttyv8", consequences: ["xdm starts on ttyv8"] }],
      guards: [{ code: "missing-program", severity: "refusal" }],
    },
    { host: "b", status: "clean", diff: "", dialect: "freebsd" },
  ]);
  await untouched();
  expect(a.server.counts).toEqual({ connections: 2, commands: 2 });
});

test("diff shows a line that left the inventory going back, and minds another stack's lines", async () => {
  const host = await sandbox();
  await apply(host.target, { ttyv3: { status: "off" }, ttyv0: {} }, { inventory: { fleet: "ttys", host: "a" } });
  await apply(host.target, { ttyv1: { status: "on" } }, { owner: "theirs", stack: "other" });
  const { hosts } = JSON.parse(
    (
      await diff(
        save(inventoryOf({ a: { ...host.target, ttys: { ttyv0: {}, ttyv1: { secure: false } } } })),
        "--format",
        "json",
      )
    ).stdout,
  );
  expect(hosts[0].changes.map(({ name }) => name)).toEqual(["ttyv1", "ttyv3"]);
  expect(hosts[0].guards).toMatchObject([{ code: "other-stack" }]);
});

test("Markdown folds identical changes, and a host's text cannot leave its fence", async () => {
  const evil = "a c vt off # ```` <img src=x> @all \x1b[31m\r````\n";
  const [a, b, c] = await Promise.all([
    sandbox({ ttys: evil }),
    sandbox({ ttys: `# other context\n${evil}` }),
    sandbox({ ttys: "a c vt off\n" }),
  ]);
  const file = save(
    inventoryOf({ a: a.target, b: b.target, "c`<b>": c.target }, { defaults: { ttys: { a: { type: "xterm" } } } }),
  );
  expect((await diff(file, "--format", "markdown")).stdout.split("\n")).toEqual([
    "### /etc/ttys",
    "",
    "**Changes on 2 hosts:** `a`, `b`",
    "",
    "`````diff",
    "- a c vt off # ```` <img src=x> @all \\x1b[31m\\x0d````",
    "+ a c xterm off # ```` <img src=x> @all \\x1b[31m\\x0d````",
    "`````",
    "",
    "**Changes on 1 host:** `` c`<b> ``",
    "",
    "```diff",
    "- a c vt off",
    "+ a c xterm off",
    "```",
    "",
    "3 hosts: 3 to change, 0 as declared, 0 failed.",
    "",
  ]);
});

test("a host that fails is named, and the others are still compared and imported", async () => {
  const [good, bsd] = await Promise.all([sandbox(), sandbox({ dialect: "openbsd" })]);
  const hosts = {
    dead: await deadHost(),
    good: good.target,
    bsd: { ...bsd.target, ttys: { tty00: { status: "onifexists" } } },
  };
  const file = save(inventoryOf(hosts, { defaults: { ttys: { console: { secure: false } } } }));

  const compared = await diff(file);
  expect(compared.status).toBe(2);
  expect(compared.stdout).toMatch(
    /: bsd\n {2}tty00: OpenBSD has no `onifexists`.*Could not check 1 host: dead\n {2}cannot connect.*: good\n- console/s,
  );

  const imported = await cli(["import", "--inventory", file]);
  expect(imported).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/^bsd-ttys: dead: cannot connect[^\n]*\n$/),
  });
  expect(parseInventory(imported.stdout, "out").hosts.map(({ entries }) => entries.size)).toEqual([1, 7, 6]);
});

test("import --write creates an inventory from options, and keeps the encoding of one that exists", async () => {
  const host = await sandbox();
  const { port, privateKeyPath } = host.target.connection;
  const file = join(scratch(), "new.yaml");
  const reach = [
    "--identity",
    privateKeyPath,
    "--host-key-checking",
    "off",
    "--root",
    host.root,
    "--dialect",
    "freebsd",
  ];
  expect((await cli(["import", `op@127.0.0.1:${port}`, ...reach, "--inventory", file, "--write"])).status).toBe(0);
  expect((await diff(file)).status).toBe(0);

  const windows = (text) => Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`, "utf16le");
  const text = readFileSync(file, "utf8");
  writeFileSync(file, windows(text));
  editByHand(host, "the operators use this one", "Büro".replace("ü", "\xc3\xbc"));
  await cli(["import", "--inventory", file, "--write"]);
  expect(readFileSync(file).equals(windows(text.replace("the operators use this one", '"Büro"')))).toBe(true);
});

test("import --classes declares a host's classes, and --edits then tells hand edits from pending changes", async () => {
  const host = await sandbox();
  const file = save(inventoryOf({ gw: host.target }));
  const update = (...flags) => cli(["import", "--inventory", file, "--write", ...flags]);
  const declared = () => readInventory(file).hosts[0];
  await update("--classes");
  const { entries, classes } = declared();
  expect([...classes.keys()]).toEqual(["3wire", "Pc"]);
  expect((await diff(file)).status).toBe(0);

  await apply(host.target, Object.fromEntries(entries));
  await apply(host.target, {}, { classes });
  writeFileSync(file, readFileSync(file, "utf8").replace("3wire: {}", "3wire: { sp: 300 }").replace("vt100", "vt220"));
  editByHand(host, /(ttyv3.*)on /, "$1off");
  editByHand(
    { file: join(host.root, "etc/gettytab"), read: () => readFileSync(join(host.root, "etc/gettytab"), "latin1") },
    ":ht:",
    ":ht@:",
  );
  expect(await update("--edits")).toMatchObject({ status: 0, stderr: `bsd-ttys: ${file}: 1 host read, 1 updated.\n` });
  expect(Object.fromEntries([...declared().entries, ...declared().classes])).toMatchObject({
    ttyv3: { status: "off" },
    ttyu0: { type: "vt220" },
    Pc: { capabilities: { ht: false } },
    "3wire": { capabilities: { sp: 300 } },
  });
});

// Where OpenSSH hosts can run, util-linux is there too, and its `script` gives the command a terminal.
needing("openssh")("on a terminal", () => {
  test("there is a progress line, and the diff is coloured", async () => {
    const host = await sandbox();
    const cwd = join(save(inventoryOf({ a: { ...host.target, ttys: { ttyv3: { status: "off" } } } })), "..");
    const env = { PATH: process.env.PATH, HOME: cwd, TERM: "xterm-256color", CLI };
    const { stdout } = await run("script", ["-qec", '"$CLI" diff --inventory inventory.yaml', "/dev/null"], {
      cwd,
      env,
    });
    expect(stdout).toContain("Read 1 of 1 hosts");
    expect(stdout).toContain("\x1b[32m+ ttyv3");
  });
});
