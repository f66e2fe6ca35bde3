import { accessSync, constants, existsSync } from "node:fs";
import { homedir, userInfo } from "node:os";
import { delimiter, join } from "node:path";
import type { Hop } from "../declaration/connection";
import { TtysError } from "../format/errors";
import { lastLines } from "./errors";
import { limiter } from "./limiter";
import { Unattended } from "./unattended";

type Options = ReadonlyMap<string, readonly string[]>;

const TIMEOUT_MS = 10_000;
/** Hundreds at once would all miss their deadline. */
const limit = limiter(8);
/** The options in which ssh has already replaced `~`. */
const EXPANDED = ["userknownhostsfile", "identityagent", "controlpath"];
/**
 * ssh prints a list of paths with blanks between them, and no quotes around a path that holds one. So a blank parts two
 * only where a path starts after it: as on Unix, as on Windows, or with the bare name of a known_hosts file.
 */
const BETWEEN_PATHS = / (?=[/~]|\.\.?[/\\]|[A-Za-z]:[/\\]|\\\\|__PROGRAMDATA__|[^ /\\]*known_hosts[^ /\\]*(?: |$))/;

/** The options that ssh would use for a host, by lower-case keyword. */
export class SshConfig {
  constructor(
    private readonly options: Options = new Map(),
    private readonly builtIn: Options = new Map(),
  ) {}

  all(keyword: string): readonly string[] | undefined {
    return this.options.get(keyword);
  }

  first(keyword: string): string | undefined {
    return this.all(keyword)?.find((value) => value !== "none");
  }

  /** An option that is a list of files. On Windows, ssh prints a placeholder for the system's folder. */
  paths(keyword: string): string[] | undefined {
    return this.all(keyword)
      ?.flatMap((list) => list.split(BETWEEN_PATHS))
      .filter((path) => path !== "none")
      .map((path) => path.replace(/^__PROGRAMDATA__/, (placeholder) => process.env.ProgramData ?? placeholder));
  }

  /** ssh prints some options as yes and no, and some as true and false. */
  isOn(keyword: string): boolean {
    return !["no", "false", undefined].includes(this.first(keyword));
  }

  /** Whether a configuration file has moved the option from ssh's own default. */
  isChanged(keyword: string): boolean {
    return this.all(keyword)?.join() !== this.builtIn.get(keyword)?.join();
  }

  /** A list of algorithms or methods, if a configuration file has changed it. */
  changedList(keyword: string): string[] | undefined {
    return this.isChanged(keyword) ? this.first(keyword)?.split(",") : undefined;
  }
}

/** Who ssh takes the user to be. It asks the password database, where a container's user may have no entry. */
export function account(): { username: string; homedir: string } {
  try {
    return userInfo();
  } catch {
    return { username: process.env.USER ?? "root", homedir: "" };
  }
}

/** ssh ignores HOME. Where HOME has been moved, as in a test, the real home must not be read. */
export const isHomeMoved = (): boolean => homedir() !== account().homedir;

const ownConfig = (): string => join(homedir(), ".ssh", "config");

export function hasSsh(): boolean {
  return (process.env.PATH ?? "").split(delimiter).some((folder) => {
    try {
      accessSync(join(folder, process.platform === "win32" ? "ssh.exe" : "ssh"), constants.X_OK);
      return true;
    } catch {
      return false;
    }
  });
}

/** The arguments that decide which parts of ssh's configuration apply to a host. The host comes last. */
export function destinationOf({ host, port, user }: Hop): string[] {
  const file = isHomeMoved() ? ["-F", existsSync(ownConfig()) ? ownConfig() : "/dev/null"] : [];
  return [...file, ...(port ? ["-p", String(port)] : []), ...(user ? ["-l", user] : []), "--", host];
}

let builtIn: Promise<Options> | undefined;

/** Asks ssh itself, since only it gets `Include` and `Match` exactly right. Without ssh there is no config. */
export async function readSshConfig(hop: Hop): Promise<SshConfig> {
  if ((isHomeMoved() && !existsSync(ownConfig())) || !hasSsh()) return new SshConfig();
  builtIn ??= dump(["-F", "/dev/null", "host"]).catch(() => new Map());
  return new SshConfig(await limit(() => dump(destinationOf(hop))), await builtIn);
}

/** What ssh puts for a token or `~user` in a path, if it knows that one. It shows this only in some options. */
export async function expandedBySsh(hop: Hop, token: string): Promise<string | undefined> {
  // The ending keeps an empty value from being no path at all.
  const options = await limit(() => dump(["-S", `${token}/.`, ...destinationOf(hop)])).catch(() => undefined);
  return options?.get("controlpath")?.[0]?.slice(0, -"/.".length);
}

async function dump(args: readonly string[]): Promise<Options> {
  // `Match exec` runs the user's commands.
  const ssh = new Unattended(["ssh", "-G", "-T", ...args]);
  let output = "";
  ssh.child.stdin.end();
  ssh.child.stdout.setEncoding("utf8").on("data", (chunk) => {
    output += chunk;
  });
  const timer = setTimeout(() => ssh.stop(), TIMEOUT_MS);
  const status = await ssh.ended;
  clearTimeout(timer);
  ssh.stop();
  if (status !== 0) {
    throw new TtysError(
      "ssh-config",
      `ssh cannot read its configuration (${lastLines(ssh.stderr) || "no answer"}). Check it with: ssh -G ${args.at(-1)}`,
    );
  }

  const options = new Map<string, string[]>();
  const realFolder = `${account().homedir}/.ssh/`;
  for (const [, keyword = "", value = ""] of output.matchAll(/^(\S+) (.*)$/gm)) {
    const rehomed = EXPANDED.includes(keyword) && isHomeMoved() ? value.replaceAll(realFolder, "~/.ssh/") : value;
    options.set(keyword, [...(options.get(keyword) ?? []), rehomed]);
  }
  return options;
}
