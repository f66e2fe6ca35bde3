import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, afterEach, vi } from "vitest";

// No test may see the real ~/.ssh, agent or Pulumi login.
const home = mkdtempSync(join(tmpdir(), "bsd-ttys-home-"));
process.env.HOME = home;
for (const name of Object.keys(process.env)) {
  if (/^(SSH_|PULUMI_|BSD_TTYS_)/.test(name)) delete process.env[name];
}

afterEach(() => vi.unstubAllEnvs());
afterAll(() => rmSync(home, { recursive: true, force: true }));
