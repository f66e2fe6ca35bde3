// OpenSSH blocks an address after a few refused logins, so a login that was refused is not tried again in one run.
import { execFileSync, spawn } from "node:child_process";
import { createHash, scryptSync } from "node:crypto";
import { lstatSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { TtysError } from "../format/errors";
import type { Credentials } from "./credentials";
import { accountOf, type Endpoint } from "./endpoint";
import { AUTH_FAILED, Unreachable } from "./errors";

/** `pulumi watch` runs for days, and a question from `pulumi up` can wait while its user mends the host. */
const SHARED_FOR_MS = 10 * 60_000;
const SWEEPER = 'while kill -0 "$1"; do sleep 1; done; rm -rf "$2/$1"; rmdir "$2"';

/** The refusals of one run. */
export class Refusals {
  private readonly first = new Map<string, Promise<TtysError | undefined>>();

  /** Calls `logIn`, unless the same has been refused. While the first is in progress, the same ones wait for it. */
  async unlessRefused<T>(
    transport: string,
    endpoint: Endpoint,
    credentials: Credentials,
    logIn: () => Promise<T>,
  ): Promise<T> {
    const { hop, knownHostsFiles } = endpoint;
    const keys = credentials.keys.map(({ publicKey, text, source, problem }) => [
      publicKey?.toString("base64") ?? text ?? source,
      problem,
    ]);
    const login = JSON.stringify([transport, accountOf(endpoint), keys, credentials.passwords.map(({ text }) => text)]);
    const key = createHash("sha256")
      .update(JSON.stringify([login, hop.hostKey, hop.hostKeyChecking, knownHostsFiles]))
      .digest("hex");
    const earlier = this.first.get(key);
    const refusal = earlier ? await earlier : sharedRefusal(login);
    if (refusal) throw refusal;

    const loggingIn = logIn();
    const outcome = loggingIn.then(
      () => undefined,
      (error: unknown) => {
        if (!(error instanceof TtysError) || error instanceof Unreachable) return undefined;
        if (SHARED_CODES.includes(error.code)) share(login, error);
        return error;
      },
    );
    this.first.set(key, outcome);
    return loggingIn;
  }
}

// One `pulumi up` is three processes that log in: a provider and the program for the preview, and a provider for the
// update. They tell one another through a folder that is named after the engine's process, and removed when that ends.

const SHARED_CODES = [AUTH_FAILED, "proxy-refused", "would-prompt"];

const runsFolder = (): string => join(tmpdir(), `bsd-ttys-refused-${process.getuid?.()}`);

function isPrivate(folder: string): boolean {
  const found = lstatSync(folder, { throwIfNoEntry: false });
  return found?.isDirectory() === true && found.uid === process.getuid?.() && (found.mode & 0o077) === 0;
}

/** Slow and short, so that it tells logins apart and still gives nothing away of a password. */
const fileNameOf = (login: string): string => scryptSync(login, "bsd-ttys", 4, { N: 1024 }).toString("hex");

let engine: { pid: string | undefined } | undefined;

/** The process id of the `pulumi` that this process runs under, if it does. */
function enginePid(): string | undefined {
  if (engine) return engine.pid;
  engine = { pid: undefined };
  const table = execFileSync("ps", ["-A", "-o", "pid=", "-o", "ppid=", "-o", "comm="], {
    encoding: "utf8",
    stdio: "pipe",
  });
  const rows = new Map([...table.matchAll(/^\s*(\d+)\s+(\d+)\s+(.*)$/gm)].map((row) => [row[1], row]));
  for (let row = rows.get(`${process.ppid}`); row && !engine.pid && row[1] !== row[2]; row = rows.get(row[2])) {
    if (basename(row[3] ?? "") === "pulumi") engine.pid = row[1];
  }
  return engine.pid;
}

function sharedRefusal(login: string): TtysError | undefined {
  try {
    const pid = isPrivate(runsFolder()) && readdirSync(runsFolder()).length > 0 && enginePid();
    if (!pid) return undefined;
    const file = join(runsFolder(), pid, fileNameOf(login));
    if (Date.now() - statSync(file).mtimeMs > SHARED_FOR_MS) return undefined;
    const [code = "", message = ""] = JSON.parse(readFileSync(file, "utf8"));
    return new TtysError(code, message);
  } catch {
    return undefined;
  }
}

function share(login: string, { code, message }: TtysError): void {
  try {
    const pid = enginePid();
    if (!pid) return;
    mkdirSync(runsFolder(), { recursive: true, mode: 0o700 });
    if (!isPrivate(runsFolder())) return;
    if (mkdirSync(join(runsFolder(), pid), { recursive: true })) {
      spawn("/bin/sh", ["-c", SWEEPER, "sweeper", pid, runsFolder()], { detached: true, stdio: "ignore" })
        .on("error", () => {})
        .unref();
    }
    writeFileSync(join(runsFolder(), pid, fileNameOf(login)), JSON.stringify([code, message]));
  } catch {
    // With no ps, or nowhere to write, each process finds out for itself.
  }
}
