import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { peerDependencies, version } from "../../package.json";
import { PLAIN_PROJECT } from "../../tools/engine/project";
import { CHECKOUT, run, succeed } from "../../tools/run";
import { inventoryOf } from "../support/cli";
import { sandbox } from "../support/hosts";
import { useRuntime } from "../support/installing";
import { needing } from "../support/needs";
import { TestProject } from "../support/pulumi";

const OLDEST_SDK = peerDependencies["@pulumi/pulumi"].slice(1);
const tool = (name) => join(CHECKOUT, "node_modules/.bin", name);
const inCheckout = (program, ...args) => succeed(run(program, args, { cwd: CHECKOUT }));

let [folder, tarball, packed] = [];

beforeAll(async () => {
  folder = mkdtempSync(join(tmpdir(), "bsd-ttys-package-"));
  [packed] = JSON.parse((await inCheckout("npm", "pack", "--json", "--pack-destination", folder)).stdout);
  tarball = join(folder, packed.filename);
});
afterAll(() => rmSync(folder, { recursive: true, force: true }));

describe("the package", () => {
  test("holds the build, the manual and the schema, and no tests or tools", () => {
    const paths = packed.files.map(({ path }) => path);
    expect([...new Set(paths.map((path) => path.split("/")[0]))].sort()).toEqual([
      "LICENSE",
      "README.md",
      "dist",
      "docs",
      "inventory.schema.json",
      "package.json",
    ]);
    expect(paths).toContain("dist/host/scripts/commit.sh");
  });

  test("passes publint and attw", async () => {
    expect(await run(tool("publint"), ["run", "--strict", tarball])).toMatchObject({ status: 0 });
    expect(await run(tool("attw"), [tarball])).toMatchObject({ status: 0 });
  });

  test.each([
    ['require("pulumi-bsd-ttys/format")', [/@pulumi/, /ssh2/], /dist\/format\/index/],
    ['process.argv.push("", "diff"); require("./dist/cli/main.js")', [/@pulumi/], /ssh2/],
    ['process.argv.push("", "import"); require("./dist/cli/main.js")', [/@pulumi/], /ssh2/],
    ['process.argv.push("", "lint"); require("./dist/cli/main.js")', [/@pulumi/, /ssh2/], /chunks\/lint-/],
  ])("%s loads none of %s", async (code, banned, expected) => {
    const listing =
      'process.on("exit", () => console.log(Object.keys(require.cache).join("\\n").replaceAll(process.cwd(), "")));';
    const { stdout } = await run(process.execPath, ["-e", listing + code], { cwd: CHECKOUT });
    expect(stdout).toMatch(expected);
    for (const pattern of banned) expect(stdout).not.toMatch(pattern);
  });
});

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

    const dependencies = { "@pulumi/pulumi": sdk, "pulumi-bsd-ttys": `file:${tarball}` };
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
