import { defineConfig } from "vitest/config";

const OWN_HOST = "test/e2e/own-host.test.ts";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    // That suite needs a host to be named, and so runs only when it is asked for.
    exclude: process.argv.includes(OWN_HOST) ? [] : [OWN_HOST],
    globalSetup: "test/support/global-setup.ts",
    setupFiles: "test/support/isolate.ts",
    maxWorkers: "100%",
    // These only end a hang. No test measures speed.
    testTimeout: 300_000,
    hookTimeout: 300_000,
    silent: "passed-only",
  },
});
