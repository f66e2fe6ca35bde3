import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { put } from "../../tools/hosts/tree";
import { CHECKOUT, run } from "../../tools/run";
import { scratch } from "../support/hosts";

async function withPrograms(programs) {
  const [bin, cache] = [scratch(), scratch()];
  for (const [name, body] of Object.entries(programs)) put(bin, name, `#!/bin/sh\n${body}\n`, 0o755);
  vi.stubEnv("PATH", bin);
  vi.stubEnv("XDG_CACHE_HOME", cache);
  vi.resetModules();
  return { bin, cache, ...(await import("../../tools/engine/ensure")) };
}

test("a pulumi on PATH is used as it is", async () => {
  const { bin, ensureEngine } = await withPrograms({ pulumi: "", go: "exit 1" });
  expect(ensureEngine()).toBe(bin);
});

test("without one, the pinned version is built once, with a word on how to skip the wait", async () => {
  const said = vi.spyOn(console, "error").mockImplementation(() => {});
  const go = 'echo "$*" >>"$XDG_CACHE_HOME/calls"; while [ "$1" != -o ]; do shift; done; : >"$2"';
  const { cache, ensureEngine } = await withPrograms({ go });
  expect([ensureEngine(), ensureEngine()]).toEqual(Array(2).fill(join(cache, "pulumi-bsd-ttys/engine-v3.248.0")));
  expect(readFileSync(join(cache, "calls"), "utf8")).toMatch(/^build .*Version=v3\.248\.0 .*\n$/);
  expect(said).toHaveBeenCalledWith(expect.stringContaining("Installing Pulumi skips the wait"));
});

test("with neither pulumi nor go, it says what to install", async () => {
  expect((await withPrograms({})).ensureEngine).toThrow("Install Pulumi, or Go");
});

const PASSING = [{ numTotalTests: 3, numPassedTests: 3 }, "0"];
const SKIPPING = [{ numTotalTests: 3, numPassedTests: 2, numPendingTests: 1 }, "0"];

test.each([
  [[PASSING], "0", 0, "3 passed, 0 failed\n"],
  [[SKIPPING], "0", 1, "2 passed, 1 failed\n"],
  [[[PASSING[0], "1"]], "2", 1, "3 passed, 3 failed\n"],
  [[[{}, "0"]], "0", 1, "0 passed, 1 failed\n"],
  [[PASSING, PASSING], "0", 0, "6 passed, 0 failed\n"],
  [[PASSING, SKIPPING], "0", 1, "5 passed, 1 failed\n"],
  [[[{}, "0"], PASSING], "0", 1, "3 passed, 1 failed\n"],
])("CI's summary of the results and statuses %j, and %s failed steps", async (suites, steps, status, stdout) => {
  const cwd = scratch();
  const args = suites.flatMap(([results, vitest], index) => {
    put(cwd, `${index}.json`, JSON.stringify(results));
    return [`${index}.json`, vitest];
  });
  const summary = await run(process.execPath, [join(CHECKOUT, "tools/ci-summary.mjs"), steps, ...args], { cwd });
  expect(summary).toMatchObject({ status, stdout });
});
