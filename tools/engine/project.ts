import type { StdioOptions } from "node:child_process";
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { CHECKOUT, type Finished, isolatedEnvironment, run, succeed } from "../run";
import { ensureEngine } from "./ensure";

export const PLAIN_PROJECT = "name: test\nruntime: { name: nodejs, options: { typescript: false } }\n";
export const UP: readonly string[] = ["up", "--yes", "--skip-preview"];
export const REFRESH: readonly string[] = ["refresh", "--yes", "--skip-preview"];
export const DESTROY: readonly string[] = ["destroy", "--yes", "--skip-preview"];

/** A Pulumi project in a temporary folder, with a backend and a home of its own. */
export class Project {
  private readonly scratch: string = mkdtempSync(join(tmpdir(), "bsd-ttys-project-"));
  readonly folder: string = join(this.scratch, "project");
  readonly home: string = join(this.scratch, "home");
  readonly env: NodeJS.ProcessEnv;

  constructor() {
    for (const name of ["project", "home", "backend"]) mkdirSync(join(this.scratch, name));
    this.env = {
      ...isolatedEnvironment(this.home),
      PATH: [ensureEngine(), process.env.PATH].join(delimiter),
      PULUMI_HOME: join(this.home, ".pulumi"),
      PULUMI_BACKEND_URL: `file://${join(this.scratch, "backend")}`,
      PULUMI_CONFIG_PASSPHRASE: "throwaway",
      PULUMI_SKIP_UPDATE_CHECK: "true",
      PULUMI_DISABLE_AUTOMATIC_PLUGIN_ACQUISITION: "true",
    };
  }

  /** Takes the checkout's own project: the root `Pulumi.yaml` and its program. */
  useRootProgram(): this {
    for (const name of ["Pulumi.yaml", "index.js"]) cpSync(join(CHECKOUT, name), join(this.folder, name));
    return this;
  }

  /** Writes a JavaScript program with the package's classes, `pulumi` and the given values in scope. */
  program(values: Readonly<Record<string, unknown>>, body: string): this {
    const lines = [
      'const pulumi = require("@pulumi/pulumi");',
      'const { TtysEntry, TtysFile, TtysFleet } = require("pulumi-bsd-ttys");',
      ...Object.entries(values).map(([name, value]) => `const ${name} = ${JSON.stringify(value)};`),
      body,
    ];
    return this.write("Pulumi.yaml", PLAIN_PROJECT).write("index.js", lines.join("\n"));
  }

  write(name: string, content: string | Buffer): this {
    writeFileSync(join(this.folder, name), content);
    return this;
  }

  /** Creates the stack. A project that has installed nothing itself gets the checkout's packages. */
  async init(config: Readonly<Record<string, string>> = {}, stack = "test"): Promise<this> {
    const modules = join(this.folder, "node_modules");
    if (!existsSync(join(this.folder, "package.json"))) this.write("package.json", '{ "private": true }\n');
    if (!existsSync(modules)) symlinkSync(join(CHECKOUT, "node_modules"), modules);
    await succeed(this.pulumi(["stack", "init", stack]));
    for (const [key, value] of Object.entries(config)) await succeed(this.pulumi(["config", "set", key, "--", value]));
    return this;
  }

  /** The one stack's state, as the backend keeps it. */
  get stateFile(): string {
    const stacks = join(this.scratch, "backend/.pulumi/stacks");
    return join(
      stacks,
      readdirSync(stacks, { recursive: true, encoding: "utf8" }).find((name) => name.endsWith(".json")) ?? "",
    );
  }

  pulumi(args: readonly string[], env: NodeJS.ProcessEnv = {}, stdio?: StdioOptions): Promise<Finished> {
    return run("pulumi", ["--non-interactive", ...args], {
      cwd: this.folder,
      env: { ...this.env, ...env },
      ...(stdio && { stdio }),
    });
  }

  remove(): void {
    rmSync(this.scratch, { recursive: true, force: true });
  }
}
