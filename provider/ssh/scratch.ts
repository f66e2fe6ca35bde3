import { spawn } from "node:child_process";
import { mkdirSync, mkdtempSync } from "node:fs";
import type { Socket } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { messageOf, TtysError } from "../format/errors";

/** The name of the socket of an ssh that is logged in to a jump host, which nothing else would tell that we are gone. */
export const MASTER = "master";

/** Its input ends when this process does, even by SIGKILL, which is how Pulumi ends a provider. */
const SWEEPER = `read -r _
for socket in "$1"/*/${MASTER}; do [ -S "$socket" ] && ssh -F /dev/null -S "$socket" -O exit host; done
rm -rf "$1"`;

/** The path of a socket may be about 100 bytes long, and ssh needs some of them. */
const LONGEST_PARENT = 54;

let root: string | undefined;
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
  (sweeper.stdin as Socket).unref();
  return folder;
}
