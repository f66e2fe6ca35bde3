import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, readFileSync, readlinkSync, rmSync, utimesSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Target } from "../../provider/declaration/target";
import type { Dialect } from "../../provider/format";
import { findProgram } from "../engine/ensure";
import { type Finished, run } from "../run";
import { generateKey } from "./keys";
import { plantSystem, realProgram } from "./openssh-tree";
import { INIT_SCRIPT, StandInInit } from "./stand-in-init";
import { plantTree, put, sampleTtys } from "./tree";

export interface OpenSshOptions {
  readonly dialect?: Dialect;
  readonly ttys?: Buffer | string;
  /** What /bin/sh is. Default: dash. */
  readonly sh?: "dash" | "mksh";
  /** Default: tcsh, as for root on FreeBSD. */
  readonly loginShell?: "tcsh" | "dash";
  readonly fullPath?: boolean;
  /** Whether init runs a process for each line, and does not only report. Default: true. */
  readonly gettys?: boolean;
  /** Whether `sync` waits for this machine's disk, as a benchmark wants. No test cuts the power. Default: true. */
  readonly flushes?: boolean;
  readonly sshdConfig?: readonly string[];
  /** More files for the tree, by their path in it. */
  readonly files?: Readonly<Record<string, string>>;
}

const NAMESPACES = ["--pid", "--fork", "--mount", "--mount-proc", "--kill-child"];

/** Why OpenSSH hosts cannot run on this machine, if they cannot. */
export function openSshObstacle(): string | undefined {
  if (process.platform !== "linux" || process.getuid?.() !== 0) return "they need root on Linux";
  const missing = ["tcsh", "mksh", "dash", "doas", "sudo", "ps", "ssh", "unshare", "perl"].filter(
    (name) => !findProgram(name),
  );
  if (!existsSync("/usr/sbin/sshd")) missing.push("sshd");
  if (missing.length > 0) return `they need ${missing.join(", ")}; .ci/run installs them`;
  return spawnSync("unshare", [...NAMESPACES, "true"]).status === 0 ? undefined : "namespaces cannot be made here";
}

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return port;
}

/** A stand-in BSD host: Debian's sshd in namespaces of its own, with the stand-in init as PID 1. */
export class OpenSshHost {
  private logRead = 0;

  private constructor(
    /** Its etc, dev, var and usr/libexec are those of the host. */
    readonly tree: string,
    readonly target: Target,
    private readonly init: StandInInit,
    private readonly outerPid: number,
  ) {}

  static async start(options: OpenSshOptions = {}, triesLeft = 3): Promise<OpenSshHost> {
    const { dialect = "freebsd", ttys = sampleTtys(dialect), sh = "dash", loginShell = "tcsh" } = options;
    const tree = mkdtempSync(join(tmpdir(), "bsd-ttys-sshd-"));
    const [key, hostKey, port] = [generateKey(), generateKey(), await freePort()];
    plantTree(tree, dialect, Buffer.from(ttys));
    const { fullPath = false, flushes = true, sshdConfig = [] } = options;
    plantSystem(tree, {
      dialect,
      port,
      loginShell: realProgram(loginShell),
      publicKey: key.public,
      fullPath,
      flushes,
      sshdConfig,
    });
    put(tree, "key", key.private, 0o600);
    put(tree, "etc/ssh/host_key", hostKey.private, 0o600);
    for (const [path, content] of Object.entries(options.files ?? {})) put(tree, path, content, 0o600);

    // The stand-in ps shows the gettys of the boot as ten minutes old, and they have read these.
    const longAgo = new Date(Date.now() - 3_600_000);
    for (const name of ["ttys", "gettytab"]) utimesSync(join(tree, "etc", name), longAgo, longAgo);

    const boot = ["/bin/sh", join(__dirname, "boot.sh"), tree, realProgram(sh), readlinkSync("/proc/self/ns/mnt")];
    const init = [process.execPath, INIT_SCRIPT, "/etc/ttys", dialect, ...(options.gettys === false ? [] : ["spawn"])];
    const child = spawn("unshare", [...NAMESPACES, ...boot, ...init], {
      env: { PATH: "/usr/sbin:/usr/bin:/sbin:/bin" },
    });
    const connection = {
      host: "127.0.0.1",
      port,
      user: "root",
      privateKeyPath: join(tree, "key"),
      hostKey: hostKey.public.trim(),
    };
    const host = new OpenSshHost(tree, { connection }, new StandInInit(child), child.pid ?? 0);
    try {
      await host.events();
      return host;
    } catch (error) {
      // Someone else can take the port between our finding it and sshd's binding it.
      await host.stop();
      if (triesLeft > 1) return OpenSshHost.start(options, triesLeft - 1);
      throw error;
    }
  }

  get file(): string {
    return join(this.tree, "etc/ttys");
  }

  read(): string {
    return readFileSync(this.file, "latin1");
  }

  events(): Promise<string[]> {
    return this.init.events();
  }

  /** What sshd has logged since the last call. */
  traffic(): { connections: number; commands: number; log: string } {
    const log = readFileSync(join(this.tree, "sshd.log"), "utf8").slice(this.logRead);
    this.logRead += log.length;
    const count = (pattern: RegExp): number => log.match(pattern)?.length ?? 0;
    return { connections: count(/^Connection from/gm), commands: count(/^Starting session/gm), log };
  }

  /** Runs a program among the host's mounts, which `unshare` itself shares. */
  enter(...command: string[]): Promise<Finished> {
    // The id of an ended process can pass to one in this machine's own namespaces.
    if (this.init.hasEnded) throw new Error("the stand-in host has ended, so it cannot be entered");
    return run("nsenter", [
      `--mount=/proc/${this.outerPid}/ns/mnt`,
      `--pid=/proc/${this.outerPid}/ns/pid_for_children`,
      ...command,
    ]);
  }

  async stop(): Promise<void> {
    await this.init.stop();
    rmSync(this.tree, { recursive: true, force: true });
  }
}
