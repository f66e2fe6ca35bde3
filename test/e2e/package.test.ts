import { describe, expect, test } from "vitest";
import { CHECKOUT, run } from "../../tools/run";
import { packedForFile, tool } from "../support/packing";

const packed = packedForFile();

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
    expect(await run(tool("publint"), ["run", "--strict", packed.tarball])).toMatchObject({ status: 0 });
    expect(await run(tool("attw"), [packed.tarball])).toMatchObject({ status: 0 });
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
