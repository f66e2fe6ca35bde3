// Prints CI's last line. Usage: ci-summary.mjs VITEST_JSON VITEST_STATUS FAILED_STEPS
import { existsSync, readFileSync } from "node:fs";

const [file = "", status, failedSteps] = process.argv.slice(2);
const { numTotalTests = 0, numPassedTests = 0 } = existsSync(file) ? JSON.parse(readFileSync(file, "utf8")) : {};

// A skipped test counts as failed, and so does a run that broke without failing any test.
const failedTests = Math.max(numTotalTests - numPassedTests, Number(status !== "0" || numTotalTests === 0));
const failed = failedTests + Number(failedSteps);
console.log(`${numPassedTests} passed, ${failed} failed`);
process.exitCode = failed === 0 ? 0 : 1;
