// The transport that needs no server: the same shell, on this machine.
import { spawn } from "node:child_process";
import type { Session } from "./link";

const KEPT_STDERR = 4096;

export function localSession(command: string): Session {
  // A group of its own, so that Ctrl-C on the terminal does not end a transaction halfway.
  const child = spawn("/bin/sh", ["-c", `exec ${command}`], { detached: true });
  let stderr = "";
  child.stderr.on("data", (chunk) => {
    stderr = (stderr + chunk).slice(-KEPT_STDERR);
  });
  const closed = new Promise<undefined>((resolve) => {
    child.on("close", () => resolve(undefined));
    child.on("error", (error) => {
      stderr += error.message;
      resolve(undefined);
    });
  });
  // The shell ends at the end of its input, once it has finished what it has begun.
  const close = (): void => {
    child.stdin.end();
    child.stdout.destroy();
    child.stderr.destroy();
    child.unref();
  };
  return { stdin: child.stdin, stdout: child.stdout, stderr: () => stderr, closed, close };
}
