import { ensureEngine } from "./ensure";

try {
  console.log(ensureEngine());
} catch (error) {
  console.error((error as Error).message);
  process.exitCode = 1;
}
