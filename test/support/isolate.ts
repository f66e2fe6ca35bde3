import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, afterEach, inject, vi } from "vitest";

// No test may see the real ~/.ssh, agent or Pulumi login.
const home = mkdtempSync(join(tmpdir(), "bsd-ttys-home-"));
process.env.HOME = home;
for (const name of Object.keys(process.env)) {
  if (/^(SSH_|PULUMI_|BSD_TTYS_)/.test(name)) delete process.env[name];
}

process.env.BSD_TTYS_TRANSPORT = inject("transport");

afterEach(() => vi.unstubAllEnvs());
afterAll(() => rmSync(home, { recursive: true, force: true }));
