import { readdirSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { put } from "../../tools/hosts/tree";
import { NEW_LINE, runLifecycle } from "../../tools/lifecycle/scenario";
import { CHECKOUT, run } from "../../tools/run";
import { hups, openssh, scratch, watch } from "../support/hosts";
import { needing, reference } from "../support/needs";
import { TestProject } from "../support/pulumi";
import { aliasHosts } from "../support/ssh";

const SYSTEMS = [
  ["freebsd-legacy", "freebsd-2006-i386", "dash"],
  ["freebsd", "freebsd-main", "mksh"],
  ["netbsd", "netbsd-6-amd64", "dash"],
  ["openbsd", "openbsd-amd64-installed", "mksh"],
  ["dragonfly", "dragonfly-5.9-x86_64", "dash"],
];

async function subjectOf([dialect, name, sh]) {
  const host = await openssh({ dialect, sh, ttys: reference("corpus", dialect, `${name}.ttys`) });
  put(host.tree, `dev/${NEW_LINE}`, "");
  return {
    target: host.target,
    dialect,
    read: async () => host.read(),
    write: async (content) => writeFileSync(host.file, content, "latin1"),
    inode: async () => `${statSync(host.file).ino} ${statSync(host.file).mtimeMs}`,
    reloads: () => hups(host),
  };
}

needing(
  "engine",
  "openssh",
  "reference",
)("the lifecycle, through the real engine and OpenSSH", () => {
  test("on a real file of each dialect, under tcsh and dash or mksh", async () => {
    const steps = [];
    await runLifecycle(new TestProject(), await Promise.all(SYSTEMS.map(subjectOf)), (step) => steps.push(step));
    expect(steps).toHaveLength(5);
  });
});

needing("engine", "openssh")("npm run test:host", () => {
  test("runs the lifecycle in a scratch root, as a user who is not root, and cleans up", async () => {
    const host = await openssh({ fullPath: true });
    const HOME = scratch();
    aliasHosts(join(HOME, ".ssh"), { gw1: host });
    const untouched = await watch(host);
    const { status, output } = await run("npm", ["run", "-s", "test:host", "--", "admin@gw1"], {
      cwd: CHECKOUT,
      env: { ...process.env, HOME },
    });
    expect([status, output.match(/^ok: /gm)?.length], output).toEqual([0, 5]);
    await untouched();
    expect(readdirSync("/tmp")).not.toContain(/Working in \/tmp\/(\S+)\./.exec(output)[1]);
  });
});
