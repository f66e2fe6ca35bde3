import { expect, test } from "vitest";
import { peerDependencies, version } from "../../package.json";
import { PLAIN_PROJECT } from "../../tools/engine/project";
import { run, succeed } from "../../tools/run";
import { inventoryOf } from "../support/cli";
import { sandbox } from "../support/hosts";
import { useRuntime } from "../support/installing";
import { needing } from "../support/needs";
import { packedForFile, tool } from "../support/packing";
import { TestProject } from "../support/pulumi";

const OLDEST_SDK = peerDependencies["@pulumi/pulumi"].slice(1);
const packed = packedForFile();

const PROGRAMS = {
  commonjs: 'const { TtysFleet } = require("pulumi-bsd-ttys");',
  module: 'import { TtysFleet } from "pulumi-bsd-ttys";\nimport { TtysDocument } from "pulumi-bsd-ttys/format";',
};

needing("engine")("installed outside the checkout", () => {
  test.each([
    ["npm", "commonjs", OLDEST_SDK, "20"],
    ["pnpm", "module", "latest", "latest"],
  ])("from a tarball by %s, for a %s program, with SDK %s on Node %s", async (manager, type, sdk, node) => {
    const [host, project] = [await sandbox(), new TestProject()];
    const inProject = (program, ...args) => succeed(run(program, args, { cwd: project.folder, env: project.env }));

    await useRuntime(project, { node });
    const major = Number((await inProject("node", "-p", "parseInt(process.versions.node)")).stdout);
    expect(node === "20" ? major === 20 : major > 22).toBe(true);

    const dependencies = { "@pulumi/pulumi": sdk, "pulumi-bsd-ttys": `file:${packed.tarball}` };
    project.write("package.json", JSON.stringify({ type, dependencies }));
    await (manager === "npm"
      ? inProject("npm", "install", "--no-audit", "--ignore-scripts")
      : inProject(tool("pnpm"), "install", "--no-frozen-lockfile"));

    project
      .write("Pulumi.yaml", PLAIN_PROJECT)
      .write("index.js", `${PROGRAMS[type]}\nnew TtysFleet("ttys", { inventory: "inventory.yaml" });`);
    project.write("inventory.yaml", inventoryOf({ gw: { ...host.target, ttys: { ttyv3: { status: "off" } } } }));
    expect(await (await project.init()).ok(["up", "--yes"])).toContain("getty stops on ttyv3");
    expect(await host.events()).toEqual(["HUP", "stopped ttyv3"]);
    expect(await project.exported()).not.toMatch(/pulumi-bsd-ttys\/dist/);
    expect((await inProject("node_modules/.bin/bsd-ttys", "--version")).stdout).toBe(`${version}\n`);
    expect((await inProject("node_modules/.bin/bsd-ttys", "diff", "--inventory", "inventory.yaml")).stdout).toContain(
      "1 as declared",
    );
  });
});
