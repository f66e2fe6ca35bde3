// Runs ssh, and the commands that its configuration names, so that none of them can prompt.
import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { TtysError } from "../format/errors";
import { printable } from "../format/text";
import { lastLines } from "./errors";
import { endWithUs, scratchFolder } from "./scratch";

const ASKED = "bsd-ttys: unanswered: ";

/**
 * ssh runs this in place of a prompt. Answers lie in a folder named after the process that may have them, so the ssh
 * of a ProxyCommand never gets the password of the host behind it. Where a password is wanted and there is none,
 * ssh is ended, since it would send an empty one.
 */
const ASKPASS = `#!/bin/sh
[ "$SSH_ASKPASS_PROMPT" = none ] && exit 0
answers=$BSD_TTYS_ANSWERS/$PPID
case $1 in
*passphrase*) [ -f "$answers/passphrase" ] && exec cat "$answers/passphrase" ;;
*PIN* | *yes/no*) ;;
*) for file in "$answers"/password.*; do [ -f "$file" ] && cat "$file" && exec rm "$file"; done ;;
esac
printf '%s\\n' "${ASKED}$1" >&2
case $1 in *passphrase* | *PIN* | *yes/no*) ;; *) kill "$PPID" ;; esac
exit 1
`;

let askpass: string | undefined;

function askpassPath(): string {
  if (askpass) return askpass;
  try {
    const path = join(scratchFolder(), "askpass");
    writeFileSync(path, ASKPASS, { mode: 0o700 });
    askpass = path;
    return path;
  } catch {
    // ssh2 works with nowhere to write. A question then fails all the same, only without being quoted.
    return "false";
  }
}

/** A child process with no terminal to open. One that read ours would stop all of Pulumi, without a word. */
export class Unattended {
  readonly child: ChildProcessWithoutNullStreams;
  /** Gives the exit status, after the last output. */
  readonly ended: Promise<number | null>;
  /** The end of its standard error. */
  stderr = "";

  constructor([program = "", ...args]: readonly string[], env: NodeJS.ProcessEnv = {}) {
    const asking = { SSH_ASKPASS: askpassPath(), SSH_ASKPASS_REQUIRE: "force" };
    const child = spawn(program, args, { detached: true, env: { ...process.env, ...asking, ...env } });
    this.child = child;
    endWithUs(child);
    child.stdin.on("error", () => {});
    child.stderr.on("data", (chunk) => {
      this.stderr = (this.stderr + chunk).slice(-4000);
    });
    this.ended = new Promise((resolve) => {
      child.on("error", (error) => {
        this.stderr += error.message;
        resolve(null);
      });
      child.on("close", resolve);
      // A helper that it leaves running, such as a persistent ssh master, can hold the pipes open for good.
      child.on("exit", (status) => setTimeout(() => setImmediate(resolve, status), 200).unref());
    });
  }

  /** Ends it, with all that it has started. */
  stop(): void {
    const { pid, exitCode, signalCode, stdin, stdout, stderr } = this.child;
    try {
      if (pid && exitCode === null && signalCode === null) process.kill(-pid, "SIGTERM");
    } catch {
      // It has ended by itself.
    }
    for (const stream of [stdin, stdout, stderr]) stream.destroy();
    this.child.unref();
  }
}

/** What an ssh wanted to ask, according to its standard error. */
export function questionIn(stderr: string): string | undefined {
  const question = stderr.split(ASKED)[1]?.split("\n")[0];
  return question && printable(question.trim());
}

/** The failure of a ProxyCommand, where trying again would only repeat a prompt or a refused login. */
export function proxyRefusalIn(stderr: string, host: string): TtysError | undefined {
  const question = questionIn(stderr);
  if (question || /\/dev\/tty|terminal is required|not a (tty|terminal)|inappropriate ioctl/i.test(stderr)) {
    return new TtysError(
      "would-prompt",
      `its ProxyCommand wants to ask a question (${question ?? lastLines(stderr)}), and nothing may prompt here. Load its key into the agent, or set up ControlMaster and log in first, until this works: ssh -o BatchMode=yes ${host} true`,
    );
  }
  if (!/Permission denied \(|Host key verification failed|Too many authentication failures/.test(stderr))
    return undefined;
  return new TtysError(
    "proxy-refused",
    `its ProxyCommand could not log in (${lastLines(stderr)}). Check it with: ssh -o BatchMode=yes ${host} true`,
  );
}
