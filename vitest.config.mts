import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    globalSetup: "test/support/global-setup.ts",
    setupFiles: "test/support/isolate.ts",
    maxWorkers: "100%",
    // These only end a hang. No test measures speed.
    testTimeout: 300_000,
    hookTimeout: 300_000,
    silent: "passed-only",
  },
});
