import { execFile } from "node:child_process";
import { existsSync } from "node:fs";
import { homedir, userInfo } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import type { Hop } from "../declaration/connection";
import { TtysError } from "../format/errors";
import { printable } from "../format/text";

/** The options that ssh would use for a host, by lower-case keyword. */
export type SshConfig = ReadonlyMap<string, readonly string[]>;

const TIMEOUT_MS = 10_000;

/** Who ssh takes the user to be. It asks the password database, where a container's user may have no entry. */
export function account(): { username: string; homedir: string } {
  try {
    return userInfo();
  } catch {
    return { username: process.env.USER ?? "root", homedir: "" };
  }
}

/** Asks ssh itself, since only it gets `Include` and `Match` exactly right. Without ssh there is no config. */
export async function readSshConfig({ host, port, user }: Hop): Promise<SshConfig> {
  // ssh ignores HOME. Where HOME has been moved, as in a test, the real home must not be read.
  const moved = homedir() !== account().homedir;
  const own = join(homedir(), ".ssh", "config");
  if (moved && !existsSync(own)) return new Map();

  const options = [...(moved ? ["-F", own] : []), ...(port ? ["-p", String(port)] : []), ...(user ? ["-l", user] : [])];
  let output: string;
  try {
    output = (await promisify(execFile)("ssh", ["-G", ...options, "--", host], { timeout: TIMEOUT_MS })).stdout;
  } catch (error) {
    const { code, stderr } = error as { code?: unknown; stderr?: string };
    if (code === "ENOENT") return new Map();
    const reason = printable((stderr ?? "").trim().replace(/\s*\n/g, "; ")) || "no answer";
    throw new TtysError("ssh-config", `ssh cannot read its configuration (${reason}). Check it with: ssh -G ${host}`);
  }

  const config = new Map<string, string[]>();
  for (const [, keyword = "", value = ""] of output.matchAll(/^(\S+) (.*)$/gm)) {
    const rehomed =
      moved && keyword === "userknownhostsfile" ? value.replaceAll(`${account().homedir}/.ssh/`, "~/.ssh/") : value;
    config.set(keyword, [...(config.get(keyword) ?? []), rehomed]);
  }
  return config;
}
