import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { DESTROY, UP } from "../../tools/engine/project";
import { cli, inventoryOf } from "../support/cli";
import { editByHand, openssh, sandbox, watch } from "../support/hosts";
import { needing, reference } from "../support/needs";
import { TestProject } from "../support/pulumi";
import { aliasHosts } from "../support/ssh";

async function watchAll(hosts) {
  const checks = await Promise.all(Object.values(hosts).map(watch));
  return () => Promise.all(checks.map((check) => check()));
}

const changedLines = (before, after) => after.split("\n").filter((line) => !before.split("\n").includes(line));

needing(
  "engine",
  "openssh",
  "reference",
)("from hand-edited hosts to Git", () => {
  async function existingHosts(project) {
    const start = (dialect, name) => openssh({ dialect, ttys: reference("corpus", dialect, `${name}.ttys`) });
    const hosts = {
      web1: await start("freebsd", "freebsd-main"),
      web2: await start("freebsd", "freebsd-12.1-amd64"),
      build1: await start("netbsd", "netbsd-6-amd64"),
      gw1: await start("openbsd", "openbsd-amd64-installed"),
      fly1: await start("dragonfly", "dragonfly-5.9-x86_64"),
    };
    aliasHosts(join(project.home, ".ssh"), hosts);
    return { hosts, run: (...args) => cli(args, { cwd: project.folder, env: project.env }) };
  }

  test("import, adopt, review a change, take in a hand edit, switch to per-host and back, destroy", async () => {
    const project = new TestProject().useRootProgram();
    const { hosts, run } = await existingHosts(project);
    const originals = Object.values(hosts).map((host) => host.read());
    const inventory = () => readFileSync(join(project.folder, "fleet.yaml"), "utf8");
    const diff = () => run("diff", "--inventory", "fleet.yaml");

    let untouched = await watchAll(hosts);
    project.write("fleet.yaml", `# Our fleet.\n${(await run("import", ...Object.keys(hosts))).stdout}`);
    expect(inventory()).not.toContain("ttyp0");
    await (await project.init({ inventory: "fleet.yaml" })).up();
    await untouched();
    expect((await diff()).status).toBe(0);

    project.write(
      "fleet.yaml",
      inventory().replace(/(tty01: .*std.9600, type: unknown, status: )off(, secure: false)/, "$1on$2"),
    );
    const added = (output) => [...output.matchAll(/^\s*\+ ?(tty\w+\s.*)$/gm)].map(([, line]) => line);
    const [previewed, compared] = [await project.ok(["preview", "--diff"]), await diff()];
    const before = hosts.gw1.read();
    await project.up();
    const written = changedLines(before, hosts.gw1.read());
    expect(written).toEqual([expect.stringMatching(/^tty01\s.*\son$/)]);
    expect([added(previewed), added(compared.stdout), compared.status]).toEqual([written, written, 1]);

    editByHand(hosts.web2, /^(ttyv3.*)onifexists/m, "$1off");
    expect(await diff()).toMatchObject({
      status: 1,
      stdout: expect.stringMatching(/^Changes on 1 host.*: web2\n- ttyv3.*off/),
    });
    const declared = inventory();
    await run("import", "--inventory", "fleet.yaml", "--write");
    expect(changedLines(declared, inventory())).toEqual(["      ttyv3: { status: off }"]);
    expect(inventory().replace(/( {4}ttys:\n)? {6}ttyv3: \{ status: off \}\n(?! {6})/, "")).toBe(declared);
    expect((await diff()).status).toBe(0);
    project.write("fleet.yaml", declared);
    editByHand(hosts.web2, /^(ttyv3.*)off/m, "$1onifexists");

    untouched = await watchAll(hosts);
    expect(await project.write("fleet.yaml", `${declared}resources: per-host\n`).up()).toContain("5 created");
    expect(await project.write("fleet.yaml", declared).up()).toContain("5 deleted");
    await untouched();
    await project.destroy();
    expect(Object.values(hosts).map((host) => host.read())).toEqual(originals);
  });

  test("an import as TypeScript compiles, and its `up` writes nothing", async () => {
    const project = new TestProject();
    const { hosts, run } = await existingHosts(project);
    const untouched = await watchAll(hosts);
    project.write("Pulumi.yaml", "name: test\nruntime: nodejs\n");
    project.write("index.ts", (await run("import", ...Object.keys(hosts), "--format", "ts")).stdout);
    expect(await (await project.init()).up()).toContain("6 created");
    await untouched();
    project.write("fleet.yaml", (await run("import", ...Object.keys(hosts))).stdout);
    expect((await run("diff", "--inventory", "fleet.yaml")).status).toBe(0);
  });
});

needing("engine")("a fleet", () => {
  const defaults = { ttys: { ttyv3: { status: "off" }, ttyv2: { secure: false } } };

  test("stops at a failed wave; then hosts come, go and move without touching the others", async () => {
    const [a, b, c, d] = await Promise.all([sandbox(), sandbox(), sandbox(), sandbox()]);
    const original = b.read();
    const project = await new TestProject().useRootProgram().init();
    const declare = (hosts) =>
      project.write("inventory.yaml", inventoryOf(hosts, { defaults, rollout: { waves: [1, 1] } }));

    let untouched = await watchAll([b, c]);
    declare({ a: { ...a.target, ttys: { ttyv8: { status: "on" } } }, b: b.target, c: c.target });
    expect(await project.fails([...UP, "--continue-on-error"])).toContain("[missing-program]");
    await untouched();

    await declare({ a: a.target, b: b.target, c: c.target }).up();
    for (const host of [b, c]) expect(await host.events()).toContain("stopped ttyv3");

    // The waves now exist in state, which is another path through the engine.
    untouched = await watchAll([b, c]);
    const changed = { ttys: { ttyv3: { comment: "new" } } };
    declare({
      a: { ...a.target, ttys: { ttyv3: { local: true } } },
      b: { ...b.target, ...changed },
      c: { ...c.target, ...changed },
    });
    await project.fails([...UP, "--continue-on-error"]);
    await untouched();

    untouched = await watchAll([a, c]);
    await declare({ d: d.target, c: c.target, a: a.target }).up();
    await untouched();
    expect([b.read(), d.read()]).toEqual([original, c.read()]);
  });

  test("refuses a word that a host lacks before any write to that host, and manages only its `groups`", async () => {
    const [free, open, other] = await Promise.all([sandbox(), sandbox({ dialect: "openbsd" }), sandbox()]);
    const ttys = {
      console: { secure: false },
      tty00: { command: "/usr/libexec/getty Pc", type: "vt100", status: "onifexists" },
    };
    const hosts = {
      free: { ...free.target, groups: ["ours"] },
      open: { ...open.target, groups: ["ours"] },
      other: other.target,
    };
    const project = await new TestProject()
      .useRootProgram()
      .write("inventory.yaml", inventoryOf(hosts, { defaults: { ttys }, groups: { ours: {} } }))
      .init({ groups: "ours" });
    const untouched = await watchAll([open, other]);
    expect(await project.fails([...UP, "--continue-on-error"])).toMatch(
      /error: open: .*tty00: OpenBSD has no `onifexists`/,
    );
    await untouched();
    expect(free.read()).toMatch(/^console.*off insecure\n.*^tty00.*onifexists/ms);
  });

  test("with `unmanaged`, switches between per-line and per-host without a write", async () => {
    const host = await sandbox();
    const original = host.read();
    const body =
      'new TtysFleet("f", { inventory: pulumi.output({ resources, hosts: { a: { ...target, unmanaged: "remove", ttys } } }) });';
    const project = new TestProject();
    const declare = (resources) =>
      project.program({ target: host.target, resources, ttys: { ttyv0: { secure: false }, ttyv2: {} } }, body);
    await (await declare("per-line").init()).up();
    expect(host.read().match(/^\w+/gm)).toEqual(["console", "ttyv0", "ttyv2", "ttyv8"]);
    const untouched = await watch(host);
    await declare("per-host").up();
    await declare("per-line").up();
    await untouched();
    await project.destroy();
    expect(host.read()).toBe(original);
  });

  test("moves a host's last login in one run and back in `destroy`, and orders no other line", async () => {
    const line = (name, status) => `${name} "/usr/libexec/getty Pc" vt100 ${status}\n`;
    const host = await sandbox({
      ttys: line("console", "on") + line("tty00", "off") + line("tty01", "off"),
      init: false,
    });
    const original = host.read();
    const ttys = { console: { status: "off" }, tty01: { comment: "spare" }, tty00: { status: "on" } };
    const project = await new TestProject()
      .useRootProgram()
      .write("inventory.yaml", inventoryOf({ a: { ...host.target, ttys } }))
      .init();
    // One at a time, no two lines can share a write by luck.
    expect(await project.up("--parallel=1")).not.toContain("same-terminal");
    expect(host.read()).toMatch(/^console .* off\ntty00 .* on\n/);
    const last = (urn) => urn.split("/").at(-1);
    const waits = JSON.parse(await project.exported()).deployment.resources.flatMap(({ urn, dependencies = [] }) =>
      dependencies.map((other) => [last(urn), last(other)]),
    );
    expect(waits).toEqual([["console", "tty00"]]);
    await project.ok([...DESTROY, "--parallel=1"]);
    expect(host.read()).toBe(original);
  });

  test("goes on without a dead host, and BSD_TTYS_FORGET drops it", async () => {
    const [gone, alive] = await Promise.all([sandbox(), sandbox()]);
    const original = alive.read();
    const declare = (ttys) => inventoryOf({ gone: gone.target, alive: { ...alive.target, ttys } }, { defaults });
    const project = await new TestProject().useRootProgram().write("inventory.yaml", declare({})).init();
    await project.up();
    gone.server.close();

    expect(await project.write("inventory.yaml", declare({ ttyv1: { comment: "still managed" } })).up()).toContain(
      "not refreshed, so any drift there stays: gone",
    );
    expect(alive.read()).toContain("still managed");
    await project.destroy({ BSD_TTYS_FORGET: "gone" });
    expect(alive.read()).toBe(original);
    expect(JSON.parse(await project.exported()).deployment.resources ?? []).toEqual([]);
  });
});
