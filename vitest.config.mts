import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";

/** The tests of reaching a host and of the transaction. They run a second time, through the machine's own ssh. */
const ON_BOTH_TRANSPORTS = [
  "test/ssh/{host-keys,logging-in,routes,shell}.test.ts",
  "test/host/{transaction,faults,follow-up,literal-values}.test.ts",
];

const project = (transport: string, include: string[]) => ({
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

export default defineConfig({
  test: {
    projects: [project("auto", ["test/**/*.test.ts"]), project("openssh", ON_BOTH_TRANSPORTS)],
    globalSetup: "test/support/global-setup.ts",
    // Much of their time is spent waiting, for a getty or a deadline.
    maxWorkers: 2 * availableParallelism(),
    silent: "passed-only",
  },
});
