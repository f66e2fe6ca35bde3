import { randomBytes } from "node:crypto";
import type { Connection } from "../declaration/connection";
import { TtysError } from "../format/errors";
import { type Raw, toText } from "../format/text";
import { connectionLost, lastLines, Unreachable } from "./errors";
import { closable, type Link, type Session } from "./link";
import { shellWord } from "./quoting";

export interface Output {
  readonly stdout: Raw;
  readonly stderr: string;
}

type Login = Pick<Connection, "become" | "user">;

const MOST_OUTPUT_BYTES = 32 * 1024 * 1024;
/** Where printf is not built into sh, as on OpenBSD, its argument must fit a command line even at five times this size. */
const CHUNK_BYTES = 16 * 1024;
/** How many lines a start-up file may take and still leave one that tells us so. */
const MOST_LINES_TAKEN = 8;
const START_UP_FILE = "a start-up file of the login, such as .cshrc or .bashrc,";

/** All that the login shell sees, and it means the same to csh. The last word marks the process in `ps`. */
export function shellCommand({ become }: Login): string {
  return `${become ? `${become} -n ` : ""}/bin/sh -s bsd-ttys`;
}

/** Ends a shell that did not get our first line whole. The login's start-up files read from the same input before it. */
const checkOf = (mark: string): string => `[ "$first" = ${mark} ] || { echo; echo ${mark} cut; exit; }\n`;

/**
 * Each script gets a shell of its own, and a pipe that ends with its input. So it has its own process id, and
 * whatever it leaves unread can never be taken for a command.
 */
const preludeOf = (mark: string): string => `first=${mark}
${checkOf(mark).repeat(MOST_LINES_TAKEN)}exec 3>&1
run() {
errors=$(feed | s=$1 /bin/sh -c 'eval "unset s; $s"' bsd-ttys 2>&1 >&3 3>&-)
echo; echo ${mark}; echo "$errors"; echo ${mark}
}
echo; echo ${mark}
`;

/** Commands that print these bytes. Quotes, and all else that means something to sh, travel as octal numbers. */
function printing(input: Buffer): string {
  const commands = [":"];
  for (let start = 0; start < input.length; start += CHUNK_BYTES) {
    const escaped = input
      .toString("latin1", start, start + CHUNK_BYTES)
      .replace(/[^\w "#%*+,./:=@[\]{}-]/g, (byte) => `\\0${byte.charCodeAt(0).toString(8).padStart(3, "0")}`);
    commands.push(`printf %b '${escaped}'`);
  }
  return commands.join("; ");
}

/** One remote /bin/sh that stays open, so that a script costs one round trip. Scripts take turns. */
export class Shell implements Link {
  private readonly life = closable();
  /** A shell that could not start stays, to give every script the same answer without another login. */
  readonly closed = this.life.closed;
  private readonly mark = randomBytes(12).toString("hex");
  private readonly variables = new Map<string, string>();
  private turn: Promise<unknown> = Promise.resolve();
  private received: Raw = "";
  private tail: Raw = "";
  private started = false;
  private failure: TtysError | undefined;
  private wake: () => void = () => {};

  constructor(
    private readonly session: Session,
    login: Login,
  ) {
    session.stdout.on("data", (chunk: Buffer) => this.receive(chunk.toString("latin1"))).resume();
    void session.closed.then((error) => {
      if (this.started || error) return this.fail(error ?? connectionLost());
      const complaint = lastLines(session.stderr()) || lastLines(toText(this.received));
      this.failure ??= this.received.includes(`\n${this.mark} cut\n`) ? inputTaken() : neverStarted(login, complaint);
      this.wake();
    });
    session.stdin.on("error", () => {}).write(preludeOf(this.mark));
  }

  run(script: string, input: Buffer, seconds: number): Promise<Output> {
    const result = this.turn.then(() => this.runNow(script, input, seconds));
    this.turn = result.catch(() => {});
    return result;
  }

  close(): void {
    this.fail(connectionLost());
  }

  private fail(error: TtysError): void {
    this.failure ??= error;
    this.life.close();
    this.session.close();
    this.wake();
  }

  private receive(text: Raw): void {
    if (this.failure) return;
    this.received += text;
    if (this.received.length > MOST_OUTPUT_BYTES) {
      const message = "the host sends output without end. Check the login's start-up files.";
      this.fail(new TtysError("too-much-output", message));
    }
    // Searching all of a long output again for each of its chunks would take quadratic time.
    const recent = this.tail + text;
    this.tail = recent.slice(-this.mark.length - 1);
    if (!recent.includes(this.mark)) return;
    const greeting = this.started ? -1 : this.received.indexOf(`\n${this.mark}\n`);
    if (greeting >= 0) {
      this.started = true;
      this.received = this.received.slice(greeting + this.mark.length + 2);
    }
    this.wake();
  }

  private async runNow(script: string, input: Buffer, seconds: number): Promise<Output> {
    if (this.failure) throw this.failure;
    const timer = setTimeout(() => {
      const cause = this.started ? "" : ` /bin/sh has not answered at all: ${START_UP_FILE} may hang or read input.`;
      const message = `a command did not finish within ${seconds} s.${cause} If the host is only slow, raise \`commandTimeout\`.`;
      this.fail(new Unreachable(message));
    }, seconds * 1000);
    try {
      this.send(script, input);
      for (;;) {
        const [stdout = "", stderr = "", rest] = this.started ? this.received.split(`\n${this.mark}\n`) : [];
        if (rest !== undefined) {
          this.received = "";
          return { stdout, stderr: toText(stderr) };
        }
        if (this.failure) throw this.failure;
        await new Promise<void>((resolve) => {
          this.wake = resolve;
        });
      }
    } finally {
      clearTimeout(timer);
    }
  }

  /** A script is sent once, and kept in a variable. The braces keep a request that is cut short from running. */
  private send(script: string, input: Buffer): void {
    const known = this.variables.get(script);
    const variable = known ?? `script${this.variables.size}`;
    this.variables.set(script, variable);
    const definition = known ? "" : `${variable}=${shellWord(script)}; `;
    if (!this.started) this.session.stdin.write(checkOf(this.mark));
    this.session.stdin.write(`{ ${definition}feed() { ${printing(input)}; }; run "$${variable}"; }\n`);
  }
}

function inputTaken(): TtysError {
  return new TtysError(
    "no-shell",
    `the commands for /bin/sh did not arrive whole. Most likely ${START_UP_FILE} reads input. Have it ask only where there is a terminal: \`if ($?prompt)\` in csh, or \`[ -t 0 ]\` in sh.`,
  );
}

function neverStarted({ become, user = "USER" }: Login, complaint: string): TtysError {
  const said = complaint ? ` (${complaint})` : "";
  // A shell that was given the middle of a script has got past `become`.
  if (!become || /syntax error/i.test(complaint)) {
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
