import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";
import { BaseSequencer, type TestSpecification } from "vitest/node";

/** The tests of reaching a host, and of carrying a transaction to it. They run a second time, through the machine's own ssh. */
const ON_BOTH_TRANSPORTS = [
  "test/ssh/{host-keys,logging-in,routes,shell}.test.ts",
  "test/host/{carriage,faults}.test.ts",
];

export const project = (transport: string, include: string[]) => ({
  test: {
    name: transport,
    include,
    provide: { transport },
    setupFiles: "test/support/isolate.ts",
    // These only end a hang. No test measures speed.
    testTimeout: 600_000,
    hookTimeout: 300_000,
    maxConcurrency: 6,
  },
});

/** The longest files, then those that wait for gettys or start engines. What is left is short, and fills the gaps. */
const SLOW = [
  /\/(live|contention|faults|fleet|lifecycle|preview-truth)\.test/,
  /\/test\/(host|e2e)\//,
  /\/test\/ssh\//,
];

/** A slow file that started last would leave the other workers idle, and a file's size is no guide to its time. */
class SlowFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const rank = ({ moduleId }: TestSpecification): number =>
      [...SLOW, /./].findIndex((pattern) => pattern.test(moduleId));
    return (await super.sort(files)).sort((a, b) => rank(a) - rank(b));
  }
}

export default defineConfig({
  test: {
    projects: [project("auto", ["test/**/*.test.ts", "!test/release"]), project("openssh", ON_BOTH_TRANSPORTS)],
    globalSetup: ["test/support/global-setup.ts", "test/support/quick-start/setup.ts"],
    // Much of their time is spent waiting, for a getty or a deadline.
    maxWorkers: 3 * availableParallelism(),
    sequence: { sequencer: SlowFirst },
    silent: "passed-only",
  },
});
