// Installs and builds, where either is out of date. It is plain JavaScript because it runs before anything is installed.
// Everything it prints goes to standard error, since `npm run -s engine` is read by scripts.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import {
  chmodSync,
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

process.chdir(join(dirname(fileURLToPath(import.meta.url)), ".."));

/**
 * Runs `step` unless it has already run on these very files.
 * @param {string} name
 * @param {string[]} files
 * @param {boolean} needed
 * @param {() => void | Promise<void>} step
 */
async function refresh(name, files, needed, step) {
  const hash = createHash("sha256");
  for (const file of files) hash.update(file).update(readFileSync(file));
  const [stamp, digest] = [join("node_modules", ".cache", `${name}.stamp`), hash.digest("hex")];
  if (!needed && existsSync(stamp) && readFileSync(stamp, "utf8") === digest) return;
  await step();
  mkdirSync(dirname(stamp), { recursive: true });
  writeFileSync(stamp, digest);
}

/** @type {(program: string, ...args: string[]) => void} */
const run = (program, ...args) => {
  execFileSync(program, args, { stdio: ["ignore", 2, 2] });
};

function install() {
  console.error("Installing dependencies…");
  // No install script is needed, and that of @pulumi/command would put a plugin into the user's own Pulumi home.
  run("npm", "ci", "--include=dev", "--ignore-scripts", "--no-audit", "--no-fund");
}

async function build() {
  rmSync("dist", { recursive: true, force: true });
  run(process.execPath, "node_modules/typescript/bin/tsc", "-p", "tsconfig.build.json");
  const { bundle } = await import("./bundle.mjs");
  await bundle();
  cpSync("provider/host/scripts", "dist/host/scripts", { recursive: true });
  chmodSync("dist/cli/main.js", 0o755);
}

const sources = readdirSync("provider", { recursive: true, encoding: "utf8" })
  .map((name) => join("provider", name))
  .filter((path) => statSync(path).isFile())
  .sort();

try {
  if (!process.argv.includes("--no-install")) await refresh("install", ["package-lock.json"], false, install);
  await refresh(
    "build",
    [...sources, "tsconfig.json", "tsconfig.build.json", "tools/bundle.mjs", "package-lock.json"],
    process.argv.includes("--force") || !existsSync("dist"),
    build,
  );
} catch (error) {
  console.error(`Set-up failed: ${error instanceof Error ? error.message : error}`);
  process.exit(1);
}
