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
    testTimeout: 300_000,
    hookTimeout: 300_000,
    maxConcurrency: 6,
  },
});

/** A slow file that started last would leave the other workers idle, and a file's size is no guide to its time. */
class SlowFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const isSlow = ({ moduleId }: TestSpecification): number =>
      Number(/\/e2e\/|(faults|live|contention)\.test/.test(moduleId));
    return (await super.sort(files)).sort((a, b) => isSlow(b) - isSlow(a));
  }
}

export default defineConfig({
  test: {
    projects: [project("auto", ["test/**/*.test.ts", "!test/release"]), project("openssh", ON_BOTH_TRANSPORTS)],
    globalSetup: ["test/support/global-setup.ts", "test/support/quick-start/setup.ts"],
    // Much of their time is spent waiting, for a getty or a deadline.
    maxWorkers: 2 * availableParallelism(),
    sequence: { sequencer: SlowFirst },
    silent: "passed-only",
  },
});
