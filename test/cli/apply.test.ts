import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { plantTree, put, sampleTtys } from "../../tools/hosts/tree";
import { CLI, cli, inventoryOf } from "../support/cli";
import { apply, editByHand, hups, openssh, sandbox, scratch, stateFolder } from "../support/hosts";
import { needing } from "../support/needs";

const OFF = { status: "off" };

/** A folder with an inventory.yaml, where commands run. */
function desk(hosts, rest = {}) {
  const cwd = scratch();
  const declare = (all, more = rest) => put(cwd, "inventory.yaml", inventoryOf(all, more));
  declare(hosts);
  return { cwd, declare, run: (...args) => cli(args, { cwd }) };
}

/** An image's tree on this machine. */
function image(dialect = "freebsd") {
  const root = scratch();
  plantTree(root, dialect, sampleTtys(dialect));
  const read = (name = "ttys") => readFileSync(join(root, "etc", name), "latin1");
  return { root, read, file: join(root, "etc/ttys"), target: { connection: { transport: "local" }, root, dialect } };
}

const results = ({ stdout }) => Object.fromEntries(JSON.parse(stdout).hosts.map(({ host, result }) => [host, result]));

test("an image tree takes an inventory with no sshd, gives back what leaves it, and is as it was after destroy", async () => {
  const tree = image();
  const original = [tree.read(), tree.read("gettytab")];
  const withClass = (name, ttys) => ({
    "my image": {
      ...tree.target,
      gettytab: { [name]: { sp: 115200 } },
      ttys: { ttyv1: { command: `/usr/libexec/getty ${name}` }, ...ttys },
    },
  });
  const { run, declare } = desk(withClass("old", { ttyv3: OFF }));

  const unasked = await run("apply");
  expect([unasked.status, unasked.stdout, unasked.stderr, tree.read()]).toEqual([
    2,
    expect.stringContaining("+ ttyv3"),
    expect.stringContaining("add --yes"),
    original[0],
  ]);
  expect(existsSync(join(tree.root, "var/db/bsd-ttys"))).toBe(false);
  expect(await run("apply", "--yes")).toMatchObject({
    status: 0,
    stdout: expect.stringContaining("Done on 1 host: my image"),
  });
  expect([(await run("diff")).status, (await run("apply")).status]).toEqual([0, 0]);

  declare(withClass("new", {}));
  expect(await run("diff")).toMatchObject({ status: 1, stdout: expect.stringMatching(/^Changes.*ttyv1 will use it/s) });
  expect((await run("apply", "--yes")).status).toBe(0);
  expect([tree.read(), tree.read("gettytab")]).toEqual([
    original[0].replace(/(ttyv1.*getty) Pc/, "$1 new"),
    `${original[1]}new:\\\n\t:sp#115200:\n`,
  ]);
  expect([(await run("destroy", "--yes")).status, tree.read(), tree.read("gettytab")]).toEqual([0, ...original]);
});

test("inventories with different names are different owners", async () => {
  const tree = image();
  const [first, second] = ["one", "two"].map((name, at) =>
    desk({ gw: { ...tree.target, ttys: { [`ttyv${at + 1}`]: OFF } } }, { name }),
  );
  for (const each of [first, second]) await each.run("apply", "--yes");
  expect([(await first.run("diff")).status, (await first.run("destroy", "--yes")).status]).toEqual([0, 0]);
  expect(tree.read().match(/^ttyv[12].*off/gm)).toEqual([expect.stringMatching(/^ttyv2/)]);
  first.declare({ gw: { ...tree.target, ttys: { ttyv2: OFF } } });
  expect((await first.run("apply", "--yes")).stdout).toContain(
    "ttyv2 is managed by `bsd-ttys apply`, for the inventory two",
  );
});

test.each([
  ["cut short", (path) => writeFileSync(path, '{"version":1,"cla'), "damaged"],
  ["empty", (path) => writeFileSync(path, ""), "damaged"],
  ["a folder", (path) => rmSync(path) ?? mkdirSync(path), "unreadable"],
])("a record that is %s is an error that names the backups", async (_, damage, problem) => {
  const tree = image();
  const { run } = desk({ gw: { ...tree.target, ttys: { ttyv3: OFF } } });
  await run("apply", "--yes");
  const applied = tree.read();
  damage(join(stateFolder(tree), "record.json"));
  for (const command of ["apply", "destroy"]) {
    const { status, stdout } = await run(command, "--yes");
    expect([status, stdout, tree.read()]).toEqual([
      2,
      expect.stringMatching(`record.json is ${problem}.*/backup.1`),
      applied,
    ]);
  }
});

test("a failure stops the later waves, and no host of its own", async () => {
  const trees = [image(), image(), image(), image()];
  const [a, b, c, d] = trees.map(({ target }) => ({ ...target, ttys: { ttyv3: OFF } }));
  const { run } = desk({ a: { ...a, reload: "exit 1" }, b, c, d }, { rollout: { waves: [2, 1] } });
  const ended = await run("apply", "--yes", "--parallel", "1", "--format", "json");
  expect([ended.status, results(ended)]).toEqual([2, { a: "failed", b: "done", c: "not-started", d: "not-started" }]);
  expect(results(await run("apply", "--yes", "--format", "json", "b", "d"))).toEqual({ b: "unchanged", d: "done" });
  expect((await run("apply", "e")).stderr).toContain("the inventory has no host `e`");
});

test("a host that has changed since the report is stopped, unless its plan is the same", async () => {
  const [changed, commented] = await Promise.all([sandbox(), sandbox()]);
  const between = (host, from, to) => {
    host.server.onCommand = () => host.server.counts.commands === 2 && editByHand(host, from, to);
  };
  between(changed, /(ttyv3.*)xterm/, "$1vt100");
  between(commented, "# Serial ports", "# Ports");
  const { run } = desk(
    { changed: changed.target, commented: commented.target },
    { defaults: { ttys: { ttyv3: OFF } } },
  );
  const { status, stdout } = await run("apply", "--yes");
  expect([status, await hups(changed), await hups(commented)]).toEqual([2, 0, 1]);
  expect(stdout).toMatch(
    /changed: the host has changed since the report.*Done on 1 host: commented\nFAILED on 1 host: changed/s,
  );
});

test("Ctrl-C lets a host that has begun finish, starts no other, and says so", async () => {
  const [a, b] = [image(), image()];
  const [begun, go] = ["begun", "go"].map((name) => join(a.root, name));
  const reload = `: >${begun}; while [ ! -e ${go} ]; do sleep 0.1; done`;
  const { cwd } = desk({ a: { ...a.target, reload }, b: b.target }, { defaults: { ttys: { ttyv3: OFF } } });
  const child = spawn(process.execPath, [CLI, "apply", "--yes", "--parallel", "1", "--format", "json"], {
    cwd,
    detached: true,
  });
  let stdout = "";
  child.stdout.on("data", (chunk) => {
    stdout += chunk;
  });
  await vi.waitFor(() => expect(existsSync(begun)).toBe(true), 60_000);
  process.kill(-child.pid, "SIGINT");
  await once(child.stderr, "data");
  writeFileSync(go, "");
  expect([(await once(child, "close"))[0], results({ stdout })]).toEqual([2, { a: "done", b: "not-started" }]);
});

describe("`diff` beside other stacks", () => {
  const fleet = (stack) => ({ owner: stack, stack, inventory: { fleet: "ttys", host: "gw1" } });

  test("finds its own of two that call the host by one name, or says that it cannot", async () => {
    const tree = image();
    await apply(tree.target, { ttyv1: OFF, ttyv2: OFF }, fleet("o/ours/prod"));
    await apply(tree.target, { ttyv3: OFF }, fleet("o/theirs/prod"));
    const compare = (ttys) => desk({ gw1: { ...tree.target, ttys } }).run("diff", "--format", "json");
    const changes = async (ttys) => JSON.parse((await compare(ttys)).stdout).hosts[0].changes.map(({ name }) => name);
    expect([
      await changes({ ttyv1: OFF, ttyv2: OFF }),
      await changes({ "ttyv[12]": OFF }),
      await changes({ ttyv1: OFF }),
    ]).toEqual([[], [], ["ttyv2"]]);
    expect(await compare({ ttyv0: {} })).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/the stack o\/ours\/prod has ttyv1, ttyv2.*cannot be told.*theirs/s),
    });
  });

  test("and `import`, `apply` and `status` show no secret", async () => {
    const tree = image();
    const secret = { ...fleet("o/ours/prod"), secret: true };
    await apply(tree.target, { ttyv2: { comment: "swordfish" } }, secret);
    await apply(tree.target, {}, { ...secret, classes: new Map([["Pc", { capabilities: { im: "swordfish" } }]]) });
    const gw1 = {
      ...tree.target,
      ttys: { ttyv1: OFF, ttyv2: OFF },
      gettytab: { Pc: { sp: 300 }, default: { ht: true } },
    };
    const { run } = desk({ gw1: { ...gw1, allow: ["other-stack"] } });
    const commands = [
      "diff",
      "diff --format json",
      "import --inventory inventory.yaml --classes",
      "status",
      "apply --yes --format json",
      "destroy --format json",
    ];
    const outputs = [];
    for (const command of commands) outputs.push((await run(...command.split(" "))).output);
    expect(outputs.filter((output) => output.includes("swordfish") || !/ttyv[01]/.test(output))).toEqual([]);
  });
});

test("`show` of a host's name points to `status` and `import`", async () => {
  expect((await desk({}).run("show", "gw1")).stderr).toMatch(/bsd-ttys status gw1.*bsd-ttys import gw1/);
});

needing("openssh")("on a running system", () => {
  test("a failed ttyflags is owed in the record, and nothing else is", async () => {
    const host = await openssh({ dialect: "netbsd", files: { "var/run/ttyflags.broken": "" } });
    const { run } = desk({ gw: { ...host.target, ttys: { "tty0[0]": { local: true } } } });
    expect(await run("apply", "--yes")).toMatchObject({
      status: 2,
      stdout: expect.stringContaining("ttyflags failed for tty00"),
    });
    expect([await hups(host), (await run("status")).stdout]).toEqual([
      1,
      expect.stringContaining("owed: ttyflags for tty00\n"),
    ]);
    for (const name of ["broken", "log"]) rmSync(join(host.tree, `var/run/ttyflags.${name}`));
    expect([(await run("apply", "--yes")).status, await hups(host), (await run("diff")).status]).toEqual([0, 0, 0]);
    expect(readFileSync(join(host.tree, "var/run/ttyflags.log"), "utf8")).toMatch(/^tty00.*local/);
  });

  test("`transport: local` signals PID 1 of a BSD, and of nothing else", async () => {
    for (const [uname, expected] of [
      ["FreeBSD 14.1-RELEASE amd64", 1],
      ["Linux 6.1 x86_64", 0],
    ]) {
      const host = await openssh({ files: { "var/run/uname": `${uname}\n` } });
      const { cwd } = desk({ self: { connection: { transport: "local" }, dialect: "freebsd", ttys: { ttyv3: OFF } } });
      const command = [
        `PATH=${host.tree}/bin`,
        process.execPath,
        CLI,
        "apply",
        "--yes",
        "--inventory",
        join(cwd, "inventory.yaml"),
      ];
      const { status, output } = await host.enter("/usr/bin/env", "-i", ...command);
      expect([status, /ttyv3.*off/.test(host.read()), await hups(host)], output).toEqual([0, true, expected]);
    }
  });

  test("it asks on a terminal", async () => {
    const tree = image();
    const { cwd } = desk({ gw: { ...tree.target, ttys: { ttyv3: OFF } } });
    for (const [answer, status] of [
      ["n", 2],
      ["y", 0],
    ]) {
      const child = spawn("script", ["-qec", `${CLI} apply`, "/dev/null"], { cwd });
      let seen = "";
      child.stdout.on("data", (chunk) => {
        seen += chunk;
        if (String(chunk).includes("[y/N]")) child.stdin.write(`${answer}\n`);
      });
      expect([(await once(child, "close"))[0], /ttyv3.*off/.test(tree.read())], seen).toEqual([status, status === 0]);
      expect(seen.includes("Written to 1 of 1 hosts")).toBe(status === 0);
    }
  });
});
