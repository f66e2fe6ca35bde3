// Prints CI's last line. Usage: ci-summary.mjs FAILED_STEPS VITEST_JSON VITEST_STATUS [VITEST_JSON VITEST_STATUS]...
import { existsSync, readFileSync } from "node:fs";

const [failedSteps, ...suites] = process.argv.slice(2);
let [passed, failed] = [0, Number(failedSteps)];

do {
  const [file = "", status] = suites.splice(0, 2);
  const { numTotalTests = 0, numPassedTests = 0 } = existsSync(file) ? JSON.parse(readFileSync(file, "utf8")) : {};
  passed += numPassedTests;
  // A skipped test counts as failed, and so does a run that broke without failing any test.
  failed += Math.max(numTotalTests - numPassedTests, Number(status !== "0" || numTotalTests === 0));
} while (suites.length > 0);

console.log(`${passed} passed, ${failed} failed`);
process.exitCode = failed === 0 ? 0 : 1;
