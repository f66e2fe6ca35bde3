import { randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathOf, rootOf, type Target } from "../declaration/declaration";
import { TtysError } from "../format/errors";
import { printable, type Raw } from "../format/text";
import type { Situation } from "../plan/situation";
import type { Patience } from "../ssh/dial";
import type { Pool } from "../ssh/pool";

/** What the script printed, by section. `status` is missing if the script did not reach its end. */
export interface Reply {
  readonly status: string | undefined;
  readonly sections: ReadonlyMap<string, Raw>;
  /** The end of standard error, safe to print. */
  readonly complaint: string;
}

/**
 * All that the login shell sees, and it means the same to csh. It reads the script as one line, because `read`
 * takes no more than that from the input, and leaves the rest as data. A line that is cut short never runs.
 * The last word marks the process for the script's lock.
 */
const BOOTSTRAP = `/bin/sh -c 'IFS= read -r s && eval "$(printf %b "$s")"' bsd-ttys`;

/** The name of a file in `scripts`, without `.sh`. */
type Operation = string;

const scripts = new Map<Operation, string>();

/** The lines of a script, with each `. ./NAME.sh` replaced by the lines of that one. */
function sourceOf(name: string): string[] {
  return readFileSync(join(__dirname, "scripts", `${name}.sh`), "utf8")
    .split(/\r?\n/)
    .flatMap((line) => {
      const included = /^\s*\. \.\/([\w-]+)\.sh$/.exec(line)?.[1];
      return included ? sourceOf(included) : line;
    });
}

/** The script on one line and as short as it can be: the shell reads it a byte at a time. */
function scriptLine(operation: Operation): string {
  const line =
    scripts.get(operation) ??
    sourceOf(operation)
      .map((each) => each.trim().replaceAll("\\", "\\\\"))
      .filter((each) => each !== "" && !each.startsWith("#"))
      .join("\\n");
  scripts.set(operation, line);
  return line;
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

    const input = Buffer.concat([
      Buffer.from(`${[scriptLine(operation), ...lines].join("\n")}\n`),
      data ?? Buffer.alloc(0),
    ]);
    const command = connection.become ? `${connection.become} -n ${BOOTSTRAP}` : BOOTSTRAP;
    const seconds = (connection.commandTimeout ?? this.patience.commandSeconds) + extraSeconds;
    const output = await this.pool.use(connection, this.patience, this.mayWrite, (link) =>
      link.run(command, input, seconds),
    );

    const [noise = "", ...parts] = output.stdout.toString("latin1").split(`\n${mark} `);
    const sections = new Map(
      parts.map((part) => [part.slice(0, part.indexOf("\n")), part.slice(part.indexOf("\n") + 1)]),
    );
    const complaint = lastLines(output.stderr);
    if (parts.length === 0) throw this.neverStarted(complaint || lastLines(noise));
    return { status: sections.get("status")?.split("\n")[0], sections, complaint };
  }

  private neverStarted(complaint: string): TtysError {
    const { become, user = "USER" } = this.target.connection;
    const said = complaint ? ` (${complaint})` : "";
    if (!become) {
      return new TtysError(
        "no-shell",
        `the login cannot run /bin/sh${said}. Check its shell, its start-up files and any forced command.`,
      );
    }
    if (/not found/i.test(complaint)) {
      return new TtysError("become-failed", `${become} is not installed${said}. Install it, or change \`become\`.`);
    }
    const rule =
      become === "doas"
        ? `doas.conf needs the rule: permit nopass ${user} as root cmd /bin/sh`
        : `sudoers needs the rule: ${user} ALL=(root) NOPASSWD: /bin/sh`;
    return new TtysError(
      "become-failed",
      `${become} does not let the login become root without a password${said}. ${rule}`,
    );
  }
}

function lastLines(text: string): string {
  return printable(text.slice(-600).trim().split(/\r?\n/).slice(-3).join("; "));
}
