import { cpSync, existsSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { CHECKOUT, run, succeed } from "../run";

/** A built copy of the tree as it stands, with another SDK. The checkout keeps its own packages and lock file. */
export async function copyWithSdk(version: string, scratch: string, env: NodeJS.ProcessEnv): Promise<string> {
  const copy = join(scratch, "checkout");
  const { stdout } = await succeed(run("git", ["ls-files", "-zco", "--exclude-standard"], { cwd: CHECKOUT }));
  for (const file of stdout.split("\0").filter((name) => name && existsSync(join(CHECKOUT, name))))
    cpSync(join(CHECKOUT, file), join(copy, file));
  // The tests look for reference files beside the checkout, and ask Git which files are its own.
  symlinkSync(join(CHECKOUT, "..", "shared"), join(scratch, "shared"));

  const inCopy = (program: string, ...args: string[]): Promise<unknown> =>
    succeed(run(program, args, { cwd: copy, env }));
  await inCopy("git", "init", "-q");
  await inCopy("npm", "pkg", "set", `devDependencies.@pulumi/pulumi=${version}`);
  await inCopy("npm", "install", "--package-lock-only", "--ignore-scripts", "--no-audit");
  await inCopy("node", "tools/setup.mjs");
  return copy;
}
