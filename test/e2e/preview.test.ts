import { existsSync } from "node:fs";
import { expect, test } from "vitest";
import { UP } from "../../tools/engine/project";
import { freePort } from "../../tools/hosts/openssh";
import { cli, inventoryOf } from "../support/cli";
import { addAccount, backups, editByHand, sandbox, stateFolder, watch } from "../support/hosts";
import { needing } from "../support/needs";
import { TestProject } from "../support/pulumi";
import { namesUnder, sectionsIn, squeeze } from "../support/report";
import { tcpServer } from "../support/ssh";

const ENTRIES =
  "for (const [name, fields] of Object.entries(lines)) new TtysEntry(name, { ...target, name, ...fields });";

needing("engine")("preview", () => {
  test("shows lines and consequences, adoptions, drift and departures, from one read that writes nothing", async () => {
    const host = await sandbox();
    const { target } = host;
    const lines = { console: { secure: false }, ttyv0: { status: "on" }, ttyv1: { status: "off" } };
    const project = await new TestProject()
      .program({ target, lines: { ...lines, ttyv8: { status: "on" } } }, ENTRIES)
      .init();
    const untouched = await watch(host);

    const output = await project.ok(["preview"]);
    const first = squeeze(output);
    expect(sectionsIn(output).map(({ topic }) => topic)).toEqual(["REFUSED", "Changes"]);
    expect(first).toMatch(/\+ ttyv8 .* on secure\n xdm starts on ttyv8\n \[missing-program\]/);
    expect(first).toContain(
      " - console none unknown off secure\n + console none unknown off insecure\n single-user mode will ask for the root password\n",
    );
    expect(first).toContain("getty stops on ttyv1\n any session on ttyv1 is hung up\n");
    expect(first).toContain("Adopted as it is, with no change: 1 line.");
    expect(host.server.counts).toEqual({ connections: 1, commands: 1 });
    expect(existsSync(stateFolder(host))).toBe(false);
    await untouched();

    await project.program({ target, lines }, ENTRIES).up();
    expect(await project.ok(["preview"])).not.toMatch(/Diagnostics|console|ttyv/);

    editByHand(host, /(ttyv1.*)off/, "$1on");
    project.program({ target, lines: { ...lines, console: undefined } }, ENTRIES);
    const drift = await project.ok(["preview"]);
    expect([namesUnder(drift, "Drift"), namesUnder(drift, "Changes")]).toEqual([["ttyv1"], ["console"]]);
    expect(squeeze(drift)).toMatch(
      /gives back.*\n - console none unknown off insecure\n \+ console none unknown off secure\n/,
    );
    const repaired = squeeze(await project.ok(["preview", "--refresh", "--diff"]));
    expect(repaired).toMatch(/undoing a hand edit: .*\n- ttyv1 .* on secure\n\+ ttyv1 .* off secure\n/);
    expect(repaired).not.toContain("Drift");

    const { connections } = host.server.counts;
    expect(await project.ok(["preview", "--config", "bsd-ttys:livePreview=false"])).not.toContain("drift");
    expect(host.server.counts.connections).toBe(connections);
  });

  test("warns of a host that is unknown, dead or silent, and still succeeds", async () => {
    const ports = { dead: await freePort(), silent: (await tcpServer(() => {})).port };
    const body = `
      for (const [host, port] of Object.entries(ports))
        for (const name of ["a", "b"]) new TtysEntry(host + name, { connection: { host: "127.0.0.1", port, perDialTimeout: 1 }, name, status: "off" });
      const vm = new TtysFile("vm", { connection: { host: "127.0.0.1", port: ports.dead }, path: "/x", entries: {} });
      new TtysEntry("later", { connection: { host: vm.file }, name: "a", status: "off" });`;
    const output = await (await new TestProject().program({ ports }, body).init()).ok(["preview", "--diff"]);
    expect(output.match(/ECONNREFUSED/g)).toHaveLength(1);
    expect(output.match(/no answer within 1 s/g)).toHaveLength(1);
    expect(output).toContain("Cannot show 1 resource, whose host or fields are not known yet: later");
    expect(/^Not checked.*: (.*)$/m.exec(output)[1].split(", ")).toHaveLength(3);
  });

  test("of a TtysFile names only what changes, and a line can move out of it without a write", async () => {
    const host = addAccount(await sandbox());
    const original = host.read();
    const body = `
      const file = new TtysFile("file", { ...target, entries, unmanaged: "off" });
      if (moved) new TtysEntry("moved", { ...target, name: "ttyv2", secure: false }, { dependsOn: file });
      exports.lines = file.lines;`;
    const entries = { ttyv0: { type: "xterm", secure: true }, ttyv2: { secure: false } };
    const project = await new TestProject().program({ target: host.target, entries, moved: false }, body).init();
    await project.up();
    expect(await host.events()).toEqual(["HUP", "stopped ttyv1", "stopped ttyv3"]);
    expect([host.server.counts, backups(host)]).toEqual([{ connections: 1, commands: 2 }, ["backup.1"]]);
    expect(Object.keys((await project.outputs()).lines)).toEqual(["ttyv0", "ttyv2"]);

    project.program(
      { target: host.target, entries: { ...entries, ttyv0: { type: "xterm", secure: false } }, moved: false },
      body,
    );
    const output = squeeze(await project.ok(["preview", "--diff"]));
    expect(output.match(/^ ?[-+~] \w+(?= ?:)/gm)).toEqual([" ~ entries", " ~ ttyv0", " ~ secure"]);
    expect(output).toMatch(
      /^Changes on 1 host: .*\n- ttyv0 .* on secure\n\+ ttyv0 .* on\n root can no longer log in on ttyv0\nResources/m,
    );

    const untouched = await watch(host);
    await project.program({ target: host.target, entries: { ttyv0: entries.ttyv0 }, moved: true }, body).up();
    await untouched();
    await project.destroy();
    expect(host.read()).toBe(original);
  });

  test("of a fleet warns of a value that every host overrides, as `diff` does", async () => {
    const host = await sandbox({ init: false });
    const inventory = inventoryOf(
      { a: { ...host.target, ttys: { console: { secure: true } } } },
      { defaults: { ttys: { console: { secure: false } } } },
    );
    const project = await new TestProject().useRootProgram().write("inventory.yaml", inventory).init();
    const diff = (...args) => cli(["diff", "--inventory", "inventory.yaml", ...args], { cwd: project.folder });
    const [warning] = JSON.parse((await diff("--format", "json")).stdout).warnings;
    const [first] = warning.split("\n");
    expect(first).toMatch(/^inventory.yaml:\d+:\d+: defaults.ttys.console .* does nothing/);
    expect(await diff()).toMatchObject({ status: 0, stdout: expect.stringContaining(`warning: ${warning}`) });
    expect((await diff("--format", "markdown")).stdout).toContain(warning);
    expect(await project.ok(["preview"])).toContain(`warning: ${first}`);
  });

  test("the `import` option needs a match, writes nothing, and can then be removed", async () => {
    const host = await sandbox();
    const untouched = await watch(host);
    const body = `
      new TtysEntry("entry", { ...target, name: "ttyv0", status }, options);
      new TtysFile("file", { ...target, entries: { ttyv1: { status: "on" } } }, options);`;
    const values = { target: host.target, options: { import: "ttyv0" } };
    const project = await new TestProject().program({ ...values, status: "off" }, body).init();
    const refused = await project.fails(["up", "--yes"]);
    expect(refused).toMatch(/REFUSED on .*cannot import.*error: .*ttyv0: cannot import, as its status/s);
    await project.program({ ...values, status: "on" }, body).up();
    expect(await project.program({ ...values, status: "on", options: {} }, body).up()).toContain("3 unchanged");
    await untouched();
  });

  test("bad input is refused by name, with no stack trace and no credential", async () => {
    const body = `
      const connection = { host: "gw.invalid", password: "hunter2" };
      if (process.env.CASE === "field") new TtysEntry("a", { connection: { ...connection, prot: 22 }, name: "a", comment: "x\\ny" });
      if (process.env.CASE === "twice") for (const name of ["a", "b"]) new TtysEntry(name, { connection: { host: "127.0.0.1", port }, name: "t" });
      if (process.env.CASE === "fleet") new TtysFleet("f", { inventory: "bad.yaml" });`;
    const project = await new TestProject()
      .program({ port: await freePort() }, body)
      .write("bad.yaml", "hosts:\n  gw: { tys: }\n")
      .init();
    const field = await project.fails(UP, { CASE: "field" });
    expect(field).toMatch(/`connection.prot` is not a known field.*`comment` must not contain a newline/s);
    expect(field).not.toContain("hunter2");
    expect(await project.fails(["preview"], { CASE: "twice" })).toContain(
      'the resource "a" declares t in this file too',
    );
    expect(await project.fails(["preview"], { CASE: "fleet" })).toContain(
      "bad.yaml:2:9: hosts.gw.tys is not a known field",
    );
  });
});
