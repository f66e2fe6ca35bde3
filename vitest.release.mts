import { defineConfig } from "vitest/config";
import { project } from "./vitest.config.mjs";

/** The tests that install from the registry. */
export default defineConfig({
  test: {
    ...project("auto", ["test/release/**/*.test.ts"]).test,
    globalSetup: "test/support/global-setup.ts",
    // The default leaves a core free, which on two cores would run the files one after the other.
    maxWorkers: 2,
    silent: "passed-only",
  },
});
