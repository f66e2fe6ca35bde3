/** The workstation's processes. Pulumi's container images have /proc and no `ps`, and macOS has it the other way round. */
import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";

export interface Process {
  readonly parent: number;
  /** The program, and then its arguments. */
  readonly words: readonly string[];
  /** False from `ps`, where an argument with a blank in it looks like several. */
  readonly isExact: boolean;
}

/** What may not be seen, or has ended, is left out. */
export interface Processes {
  find(pid: number): Process | undefined;
  childrenOf(pid: number): Process[];
}

export const processes = (): Processes => (existsSync("/proc/self/stat") ? BY_PROC : BY_PS);

export const BY_PROC: Processes = {
  find(pid) {
    const [parent, line] = [parentInProc(pid), inProc(pid, "cmdline")];
    return parent === undefined || !line ? undefined : { parent, words: line.split("\0").slice(0, -1), isExact: true };
  },
  childrenOf: (pid) =>
    readdirSync("/proc")
      .map(Number)
      .flatMap((each) => (each > 0 && parentInProc(each) === pid && BY_PROC.find(each)) || []),
};

export const BY_PS: Processes = {
  find: (pid) => ps("-p", String(pid))[0],
  childrenOf: (pid) => ps("-A").filter(({ parent }) => parent === pid),
};

function inProc(pid: number, file: string): string | undefined {
  try {
    return readFileSync(`/proc/${pid}/${file}`, "utf8");
  } catch {
    return undefined;
  }
}

/** The parent comes second after the program's name, which is in brackets and may hold more of them. */
function parentInProc(pid: number): number | undefined {
  const parent = /^.*\) \S+ (\d+)/s.exec(inProc(pid, "stat") ?? "")?.[1];
  return parent === undefined ? undefined : Number(parent);
}

function ps(...selection: string[]): Process[] {
  try {
    const args = ["-ww", "-o", "ppid=", "-o", "args=", ...selection];
    const rows = execFileSync("ps", args, { stdio: "pipe", encoding: "utf8", maxBuffer: 2 ** 26 });
    return [...rows.matchAll(/^ *(\d+) +(.+)$/gm)].map(([, parent, line = ""]) => ({
      parent: Number(parent),
      words: line.trim().split(/\s+/),
      isExact: false,
    }));
  } catch {
    return [];
  }
}
