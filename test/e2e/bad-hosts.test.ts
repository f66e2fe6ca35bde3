import { appendFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { REFRESH, UP } from "../../tools/engine/project";
import { generateKey } from "../../tools/hosts/keys";
import { inventoryOf } from "../support/cli";
import { connecting, editByHand, sandbox } from "../support/hosts";
import { needing } from "../support/needs";
import { TestProject } from "../support/pulumi";

const closingWarnings = (output) => output.match(/(?<=^ +warning: not refreshed, so any drift there stays: ).*/gm);

needing("engine")("one bad host holds up no other", () => {
  test("with a changed key, a refused login, a duplicated line and a dead host", async () => {
    const all = await Promise.all(Array.from({ length: 6 }, () => sandbox({ init: false })));
    const [rekeyed, refusing, doubled, dead, ...good] = all;
    const project = new TestProject().useRootProgram();
    const knownHostsPath = join(project.home, "known_hosts");
    const trust = (key) => writeFileSync(knownHostsPath, `[127.0.0.1]:${rekeyed.target.connection.port} ${key}\n`);
    trust(rekeyed.target.connection.hostKey);
    const declare = (ttys, ofGood) => {
      const hosts = {
        rekeyed: connecting(rekeyed, { hostKey: undefined, knownHostsPath }),
        refusing: refusing.target,
        doubled: doubled.target,
        dead: connecting(dead, { dialErrorLimit: 1 }),
        good1: { ...good[0].target, ttys: ofGood },
        good2: { ...good[1].target, ttys: ofGood },
      };
      return project.write("inventory.yaml", inventoryOf(hosts, { defaults: { ttys } }));
    };
    const ttys = { ttyv3: { secure: false } };
    await (await declare(ttys, { ttyv2: { comment: "leaves" } }).init()).up();

    trust(generateKey().public.trim());
    writeFileSync(refusing.target.connection.privateKeyPath, generateKey().private);
    appendFileSync(doubled.file, "ttyv3 none unknown off\n");
    dead.server.close();

    // Nothing is asked of the bad hosts, so no step fails, and the others need no flag.
    editByHand(good[0], /^(ttyv3.*on)$/m, "$1 secure");
    declare(ttys, { ttyv1: { comment: "first" } });
    const output = await project.fails(["up", "--yes"]);
    expect(output).toContain("Not checked, so any change or drift there is not shown: dead, refusing, rekeyed\n");
    // One for the preview, and one for the update.
    expect(closingWarnings(output)).toEqual(Array(2).fill("dead, doubled, refusing, rekeyed"));
    expect(output).toContain("error: the refresh failed for doubled, refusing, rekeyed,");
    for (const host of good) {
      expect(host.read()).toMatch(/# first\n.*# the operators use this one\nttyv3.*on\n/);
    }

    const failed = await declare({ ttyv3: { secure: false, comment: "second" } }, {}).fails([
      ...UP,
      "--continue-on-error",
    ]);
    for (const name of ["rekeyed", "refusing", "doubled", "dead"]) expect(failed).toContain(`(ttys/${name}/ttyv3):`);
    for (const host of good) expect(host.read()).toContain("# second");

    expect(await project.fails(REFRESH)).toContain("rekeyed could not be checked [host-key-");
    await declare(ttys, {}).up("--refresh=false");
  });
});
