/** Runs the internals and end-to-end tests on the newest engine, SDK and Node. Arguments replace those two folders. */
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { messageOf } from "../../provider/format/errors";
import { run, succeed } from "../run";
import { copyWithSdk } from "./copy";
import { engineFolder, newestVersions, nodeFolder } from "./releases";

const TESTS = ["test/resources", "test/e2e"];

async function testNewest(scratch: string, args: readonly string[]): Promise<boolean> {
  const { engine, sdk, node } = newestVersions(scratch);
  const PATH = [engineFolder(engine, scratch), nodeFolder(node), process.env.PATH].join(delimiter);
  const env = { ...process.env, PATH, PULUMI_SKIP_UPDATE_CHECK: "true" };
  console.error(`Installing @pulumi/pulumi ${sdk} in a copy of the checkout…`);
  const cwd = await copyWithSdk(sdk, scratch, env);

  // Asked of what the tests will run, since the manual quotes this.
  const ask = async (program: string, ...words: string[]): Promise<string> =>
    (await succeed(run(program, words, { cwd, env: { ...env, PULUMI_HOME: scratch } }))).stdout
      .trim()
      .replace(/^v/, "");
  const versions = [
    `engine ${await ask("pulumi", "version")}`,
    `SDK ${await ask("node", "-p", 'require("@pulumi/pulumi/package.json").version')}`,
    `Node ${await ask("node", "--version")}`,
  ].join(", ");

  const vitest = ["node_modules/vitest/vitest.mjs", "run", ...(args.length > 0 ? args : TESTS)];
  const { status } = await run("node", vitest, { cwd, env, stdio: "inherit" });
  console.log(`${status === 0 ? "Passed" : "Failed"} on ${versions}.`);
  return status === 0;
}

async function main(): Promise<void> {
  const scratch = mkdtempSync(join(tmpdir(), "bsd-ttys-newest-"));
  // Ctrl-C ends the child, and this process stays to remove the copy.
  process.once("SIGINT", () => {});
  try {
    process.exitCode = (await testNewest(scratch, process.argv.slice(2))) ? 0 : 1;
  } catch (error) {
    console.error(messageOf(error));
    process.exitCode = 1;
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

void main();
