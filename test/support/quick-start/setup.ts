import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** Has every Node process of this run preload `index.cjs`, with a cache that lasts as long as the run. */
export default function setup() {
  const cache = mkdtempSync(join(tmpdir(), "bsd-ttys-load-cache-"));
  process.env.TEST_LOAD_CACHE = cache;
  process.env.TEST_PRELOAD = `--require ${JSON.stringify(join(__dirname, "index.cjs"))}`;
  process.env.NODE_OPTIONS = `${process.env.NODE_OPTIONS ?? ""} ${process.env.TEST_PRELOAD}`;
  // Node parses that file at every start, which takes longer than the rest of it, and no test here speaks TLS.
  delete process.env.NODE_EXTRA_CA_CERTS;
  return () => rmSync(cache, { recursive: true, force: true, maxRetries: 3 });
}
