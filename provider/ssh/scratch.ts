// What must not outlive this process: temporary files, and children that have left its process group.
import { type ChildProcess, spawn } from "node:child_process";
import { mkdirSync, mkdtempSync } from "node:fs";
import type { Socket } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { messageOf, TtysError } from "../format/errors";

/** It is told of each child that starts or ends. Its input ends when this process does, even by SIGKILL. */
const SWEEPER = `live=' '
while read -r event pid; do
  case $event in started) live="$live$pid " ;; ended) live="\${live%% $pid *} \${live#* $pid }" ;; esac
done
for pid in $live; do kill -s TERM -- "-$pid"; done
rm -rf "$1"`;

/** The path of a socket may be about 100 bytes long, and ssh needs some of them. */
const LONGEST_PARENT = 54;

let root: string | undefined;
let sweeperInput: Socket | undefined;
let count = 0;

/** A new private folder, in memory where the system offers that. It is gone when this process is. */
export function scratchFolder(): string {
  try {
    root ??= makeRoot();
    const folder = join(root, String(++count));
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    return folder;
  } catch (error) {
    throw new TtysError("no-scratch", `cannot make a temporary folder (${messageOf(error)}). Set TMPDIR.`);
  }
}

/** Has a detached child ended, with its process group, if it is still running when this process is gone. */
export function endWithUs(child: ChildProcess): void {
  const [{ pid }, input] = [child, sweeperInput];
  if (!pid || !input) return;
  input.write(`started ${pid}\n`);
  child.on("exit", () => input.write(`ended ${pid}\n`));
}

function makeRoot(): string {
  const parents = [process.env.XDG_RUNTIME_DIR, tmpdir()].filter((path) => path && path.length <= LONGEST_PARENT);
  for (const parent of parents) {
    try {
      return swept(mkdtempSync(`${parent}/bsd-ttys-`));
    } catch {
      // After `su`, the variables still name the folders of the first user.
    }
  }
  return swept(mkdtempSync("/tmp/bsd-ttys-"));
}

function swept(folder: string): string {
  const sweeper = spawn("/bin/sh", ["-c", SWEEPER, "sweeper", folder], {
    detached: true,
    stdio: ["pipe", "ignore", "ignore"],
  });
  sweeper.on("error", () => {}).unref();
  sweeperInput = (sweeper.stdin as Socket).on("error", () => {}).unref();
  return folder;
}
