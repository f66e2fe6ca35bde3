import { readdirSync, readFileSync, readlinkSync } from "node:fs";

const POLL_MS = 250;

function isProviderIn(folder: string, pid: string): boolean {
  return (
    readlinkSync(`/proc/${pid}/cwd`) === folder &&
    /pulumi-resource-pulumi-nodejs|dynamic-provider/.test(readFileSync(`/proc/${pid}/cmdline`, "utf8"))
  );
}

/** The most resident memory that the project's dynamic provider has had, by the kernel's count, until `running` ends. */
export async function peakProviderMegabytes(folder: string, running: Promise<unknown>): Promise<number> {
  let kilobytes = 0;
  const timer = setInterval(() => {
    for (const pid of readdirSync("/proc").filter((name) => /^\d+$/.test(name))) {
      try {
        if (!isProviderIn(folder, pid)) continue;
        kilobytes = Math.max(
          kilobytes,
          Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1] ?? 0),
        );
      } catch {
        // The process ended while it was being looked at.
      }
    }
  }, POLL_MS);
  await running.finally(() => clearInterval(timer));
  return (kilobytes * 1024) / 1e6;
}
