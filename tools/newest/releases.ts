/** The newest releases of the engine, the SDK and Node. The two programs are kept in the cache, by version. */
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, renameSync } from "node:fs";
import { join } from "node:path";
import { CACHE, cachedEngine, findProgram, MODULE, PACKAGE } from "../engine/ensure";

export interface Versions {
  readonly engine: string;
  readonly sdk: string;
  readonly node: string;
}

/** Gives what it prints. Its errors go straight to the terminal. */
function call(cwd: string, program: string, ...args: string[]): string {
  return execFileSync(program, args, { cwd, encoding: "utf8", stdio: ["ignore", "pipe", 2] }).trim();
}

export function newestVersions(scratch: string): Versions {
  if (!findProgram("go")) throw new Error("`go` is not on PATH. Install Go, which builds the newest engine.");
  return {
    engine: call(scratch, "go", "list", "-m", "-f", "{{.Version}}", `${MODULE}@latest`),
    sdk: call(scratch, "npm", "view", "@pulumi/pulumi", "version"),
    node: call(scratch, "npm", "view", "node", "version"),
  };
}

export function engineFolder(version: string, scratch: string): string {
  return cachedEngine(version, (folder) => {
    console.error(`Pulumi ${version} is being built into ${folder}. This takes about 7 minutes, once.`);
    const module = join(scratch, "engine");
    mkdirSync(module);
    call(module, "go", "mod", "init", "engine");
    call(module, "go", "get", "-tool", `${PACKAGE}@${version}`);
    return module;
  });
}

export function nodeFolder(version: string): string {
  // npm's `node` package fetches this one from an install script, which npm may refuse to run.
  const { platform, arch } = process;
  const name = `node-${platform === "darwin" && arch === "arm64" ? "bin-" : ""}${platform}-${arch}`;
  const folder = join(CACHE, `node-v${version}`);
  if (!existsSync(folder)) {
    mkdirSync(CACHE, { recursive: true });
    const partial = mkdtempSync(`${folder}.`);
    call(partial, "npm", "install", "--prefix", ".", "--ignore-scripts", "--no-audit", `${name}@${version}`);
    renameSync(partial, folder);
  }
  return join(folder, "node_modules", name, "bin");
}
