import { cpSync, existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { CHECKOUT, run, succeed } from "../../tools/run";
import { scratch } from "./hosts";

export const COMMIT = "git add -A && git -c user.name=test -c user.email=test@example.org commit -qm change";

/** Makes `folder` a Git repository of the tree as it stands, committed or not. */
export async function copyAsRepository(folder) {
  const { stdout } = await succeed(run("git", ["ls-files", "-zco", "--exclude-standard"], { cwd: CHECKOUT }));
  for (const file of stdout.split("\0").filter((name) => name && existsSync(join(CHECKOUT, name))))
    cpSync(join(CHECKOUT, file), join(folder, file));
  await succeed(run("sh", ["-c", `git init -q && ${COMMIT}`], { cwd: folder }));
}

/** Puts these versions of Node and npm, from the registry, first on a project's PATH. */
export async function useRuntime(project, { node, npm }) {
  const folder = scratch();
  const binary = `node-${process.platform === "darwin" && process.arch === "arm64" ? "bin-" : ""}${process.platform}-${process.arch}`;
  const packages = [`${binary}@${node}`, ...(npm ? [`npm@${npm}`] : [])];
  await succeed(run("npm", ["install", "--prefix", folder, "--no-audit", ...packages], { env: project.env }));
  const modules = join(folder, "node_modules");
  project.env.PATH = [join(modules, binary, "bin"), join(modules, ".bin"), project.env.PATH].join(delimiter);
}
