import { spawn } from "node:child_process";
import { mkdtempSync, readFileSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Target } from "../../provider/declaration/target";
import type { Dialect } from "../../provider/format";
import { generateKey } from "./keys";
import { EmbeddedServer } from "./ssh-server";
import { INIT_SCRIPT, StandInInit } from "./stand-in-init";
import { plantTree, put, sampleTtys } from "./tree";

export interface SandboxOptions {
  readonly dialect?: Dialect;
  readonly ttys?: Buffer | string;
  /** Without an init process the reload does nothing, and hundreds of hosts fit in memory. */
  readonly init?: boolean;
}

/** A stand-in host that needs no root: the real remote script, run under `root` in a temporary tree. */
export class SandboxHost {
  private constructor(
    readonly root: string,
    readonly target: Target,
    readonly server: EmbeddedServer,
    private readonly init: StandInInit | undefined,
  ) {}

  static async start({
    dialect = "freebsd",
    ttys = sampleTtys(dialect),
    init = true,
  }: SandboxOptions = {}): Promise<SandboxHost> {
    const root = realpathSync(mkdtempSync(join(tmpdir(), "bsd-ttys-host-")));
    plantTree(root, dialect, Buffer.from(ttys));
    const key = generateKey();
    put(root, "key", key.private, 0o600);
    const server = new EmbeddedServer(key.public);
    const connection = {
      host: "127.0.0.1",
      port: await server.listen(),
      privateKeyPath: join(root, "key"),
      hostKey: server.hostKey.public.trim(),
    };

    const child = init ? spawn(process.execPath, [INIT_SCRIPT, join(root, "etc/ttys"), dialect]) : undefined;
    // Always a command, never `true`: on a BSD that would signal the real init.
    const reload = child ? `kill -s HUP ${child.pid}` : ":";
    const host = new SandboxHost(root, { connection, root, dialect, reload }, server, child && new StandInInit(child));
    await host.events();
    return host;
  }

  get file(): string {
    return join(this.root, "etc/ttys");
  }

  read(): string {
    return readFileSync(this.file, "latin1");
  }

  async events(): Promise<string[]> {
    return (await this.init?.events()) ?? [];
  }

  async stop(): Promise<void> {
    this.server.close();
    await this.init?.stop();
    rmSync(this.root, { recursive: true, force: true });
  }
}
