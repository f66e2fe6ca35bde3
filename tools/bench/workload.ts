import assert from "node:assert/strict";
import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Declaration } from "../../provider/declaration/declaration";
import type { Target } from "../../provider/declaration/target";
import { TtysDocument } from "../../provider/format";

export const NAMES: readonly string[] = Array.from({ length: 10 }, (_, index) => `ttyv${index}`);

export interface BenchHost {
  readonly target: Target;
  readonly file: string;
  read(): string;
  events(): Promise<string[]>;
  stop(): Promise<void>;
}

export const lineOf = (name: string, type: string): string => `${name}\t"/usr/libexec/getty Pc"\t\t${type}\ton  secure`;

export const fileOf = (type: string): string =>
  `# The benchmark's ten lines\nconsole\tnone\t\t\t\tunknown\toff secure\n${NAMES.map((name) => `${lineOf(name, type)}\n`).join("")}`;

/** Every contender takes the ten lines from the first type to the second. */
export const [BEFORE, AFTER] = ["xterm", "vt100"];

export const DECLARED: Readonly<Record<string, Declaration>> = Object.fromEntries(
  NAMES.map((name) => [name, { command: "/usr/libexec/getty Pc", type: AFTER, status: "on", secure: true }]),
);

export function inventoryOf(targets: readonly Target[], resources: string): string {
  const hosts = Object.fromEntries(targets.map((target, index) => [`host${index}`, target]));
  return JSON.stringify({ resources, defaults: { ttys: DECLARED }, hosts }, null, 1);
}

/** Makes the hosts forget all runs, and gives their ten lines this type. */
export async function reset(hosts: readonly BenchHost[], type: string): Promise<void> {
  for (const host of hosts) {
    writeFileSync(host.file, fileOf(type));
    rmSync(join(host.file, "../../var/db/bsd-ttys"), { recursive: true, force: true });
  }
  await Promise.all(hosts.map((host) => host.events()));
}

export function expectEntries(hosts: readonly BenchHost[], type: string): void {
  const { entries } = new TtysDocument(fileOf(type), "freebsd");
  for (const host of hosts) assert.deepEqual(new TtysDocument(host.read(), "freebsd").entries, entries);
}
