import { randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathOf, rootOf, type Target } from "../declaration/target";
import { TtysError } from "../format/errors";
import type { Raw } from "../format/text";
import type { Situation } from "../plan/situation";
import type { Patience } from "../ssh/dial";
import { lastLines } from "../ssh/errors";
import type { Pool } from "../ssh/pool";

/** What the script printed, by section. `status` is missing if the script did not reach its end. */
export interface Reply {
  readonly status: string | undefined;
  readonly sections: ReadonlyMap<string, Raw>;
  /** The end of standard error, safe to print. */
  readonly complaint: string;
}

const COMMAND_SECONDS = 60;

/** The name of a file in `scripts`, without `.sh`. */
type Operation = string;

const scripts = new Map<Operation, string>();

/** The lines of a script, with each `. ./NAME.sh` replaced by the lines of that one. */
function sourceOf(name: string): string[] {
  // In the build, this code is in a folder beside `host`.
  return readFileSync(join(__dirname, "../host/scripts", `${name}.sh`), "utf8")
    .split(/\r?\n/)
    .flatMap((line) => {
      const included = /^\s*\. \.\/([\w-]+)\.sh$/.exec(line)?.[1];
      return included ? sourceOf(included) : line;
    });
}

/** The script without its comments and indentation, which would only make the journey longer. */
function scriptOf(operation: Operation): string {
  const script =
    scripts.get(operation) ??
    sourceOf(operation)
      .map((line) => line.trim())
      .filter((line) => line !== "" && !line.startsWith("#"))
      .join("\n");
  scripts.set(operation, script);
  return script;
}

/** The remote script, pointed at one file. */
export class Remote {
  constructor(
    private readonly pool: Pool,
    readonly target: Target,
    readonly subject: Situation["subject"],
    private readonly patience: Patience,
    private readonly mayWrite: boolean,
  ) {}

  connect(): Promise<void> {
    return this.pool.use(this.target.connection, this.patience, this.mayWrite, async () => {});
  }

  /** `extraSeconds` lengthens the deadline, for a script that waits on the host. */
  async run(operation: Operation, values: readonly string[], data?: Buffer, extraSeconds = 0): Promise<Reply> {
    const { connection, path, dialect } = this.target;
    const mark = randomBytes(12).toString("hex");
    const header = [mark, rootOf(this.target).replace(/\/$/, ""), path ? pathOf(this.target) : "", dialect ?? ""];
    const lines = [...header, this.subject, ...values];
    if (lines.some((line) => /[\n\0]/.test(line)))
      throw new TtysError("invalid-value", "a value holds a newline. Remove it.");

    const input = Buffer.concat([Buffer.from(`${lines.join("\n")}\n`), data ?? Buffer.alloc(0)]);
    const seconds = (connection.commandTimeout ?? COMMAND_SECONDS) + extraSeconds;
    const output = await this.pool.use(connection, this.patience, this.mayWrite, (shell) =>
      shell.run(scriptOf(operation), input, seconds),
    );

    const parts = output.stdout.split(`\n${mark} `).slice(1);
    const sections = new Map(
      parts.map((part) => [part.slice(0, part.indexOf("\n")), part.slice(part.indexOf("\n") + 1)]),
    );
    return { status: sections.get("status")?.split("\n")[0], sections, complaint: lastLines(output.stderr) };
  }
}
