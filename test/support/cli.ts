import { join } from "node:path";
import { expect } from "vitest";
import { CHECKOUT, run } from "../../tools/run";

export const CLI = join(CHECKOUT, "dist/cli/main.js");
export const STACK_TRACE = /^\s+at .*:\d+/m;

export async function cli(args, options = {}) {
  const finished = await run(process.execPath, [CLI, ...args], options);
  expect(finished.output).not.toMatch(STACK_TRACE);
  expect(finished.stderr).not.toContain("internal error");
  return finished;
}

/** JSON is YAML, and quotes whatever a test puts in it. */
export const inventoryOf = (hosts, rest = {}) => JSON.stringify({ ...rest, hosts }, null, 2);
