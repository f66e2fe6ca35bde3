import { execFileSync } from "node:child_process";
import { chmodSync, existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { delimiter, dirname, join } from "node:path";

export const MODULE = "github.com/pulumi/pulumi/pkg/v3";
export const PACKAGE: string = `${MODULE}/cmd/pulumi`;
const VERSION_SYMBOL = "github.com/pulumi/pulumi/sdk/v3/go/common/version.Version";
const HELPERS = { "pulumi-language-nodejs": "language-host.cjs", "pulumi-resource-pulumi-nodejs": "provider-host.cjs" };

/** Outside the checkout, so that a fresh clone does not build the engine again. */
export const CACHE: string = join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "pulumi-bsd-ttys");

export function findProgram(name: string): string | undefined {
  const folders = (process.env.PATH ?? "").split(delimiter).filter((folder) => folder !== "");
  return folders.map((folder) => join(folder, name)).find((path) => existsSync(path));
}

/** The folder of a Pulumi CLI: the one on PATH, or else the pinned one, which is built the first time. */
export function ensureEngine(): string {
  const installed = findProgram("pulumi");
  if (installed) return dirname(installed);

  const version = new RegExp(`${MODULE} (v\\S+)`).exec(readFileSync(join(__dirname, "go.mod"), "utf8"))?.[1] ?? "";
  return cachedEngine(version, (folder) => {
    if (!findProgram("go"))
      throw new Error("Neither `pulumi` nor `go` is on PATH. Install Pulumi, or Go 1.25 or later to build it.");
    console.error(`There is no \`pulumi\` on PATH, so Pulumi ${version} is being built into ${folder}.`);
    console.error("This takes about 7 minutes, once. Installing Pulumi skips the wait.");
    return __dirname;
  });
}

/** The folder of this version. If it has to be built, `prepare` gives the folder of a Go module that requires it. */
export function cachedEngine(version: string, prepare: (folder: string) => string): string {
  const folder = join(CACHE, `engine-${version}`);
  mkdirSync(folder, { recursive: true });
  const place = (name: string, write: (path: string) => void): void => {
    const temporary = join(folder, `${name}.${process.pid}.tmp`);
    write(temporary);
    chmodSync(temporary, 0o755);
    renameSync(temporary, join(folder, name));
  };

  if (!existsSync(join(folder, "pulumi"))) {
    const cwd = prepare(folder);
    const flags = ["-trimpath", "-buildvcs=false", "-ldflags", `-s -w -X ${VERSION_SYMBOL}=${version}`];
    place("pulumi", (path) =>
      execFileSync("go", ["build", ...flags, "-o", path, PACKAGE], { cwd, stdio: ["ignore", 2, 2] }),
    );
  }
  for (const [name, source] of Object.entries(HELPERS)) {
    place(name, (path) => writeFileSync(path, `#!/usr/bin/env node\n${readFileSync(join(__dirname, source), "utf8")}`));
  }
  return folder;
}
