import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll } from "vitest";
import { CHECKOUT, run, succeed } from "../../tools/run";

export const tool = (name) => join(CHECKOUT, "node_modules/.bin", name);

/** Packs the checkout before a file's first test. The result then holds the tarball's path and its list of files. */
export function packedForFile() {
  const packed = { tarball: "", files: [] };
  let folder = "";
  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), "bsd-ttys-package-"));
    const { stdout } = await succeed(run("npm", ["pack", "--json", "--pack-destination", folder], { cwd: CHECKOUT }));
    const [{ filename, files }] = JSON.parse(stdout);
    Object.assign(packed, { tarball: join(folder, filename), files });
  });
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return packed;
}
