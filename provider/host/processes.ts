// Reads what ps prints. `scripts/processes.sh` tells the same kinds of process apart, on the host.
import { printable } from "../format/text";
import type { Process } from "../system/system";

const HEADING = "PID PPID TTY ELAPSED WCHAN STAT COMMAND";
/** How FreeBSD, NetBSD and OpenBSD write that a process has no terminal. */
const NO_TERMINAL = ["-", "?", "??"];
const ELAPSED = /^(?:(?:(\d+)-)?(\d+):)?(\d+):(\d+)$/;

interface Row {
  readonly text: string;
  readonly command: string;
  column(name: string): string | undefined;
}

function tableOf([heading = "", ...rows]: readonly string[]): Row[] {
  const columns = heading.trim().split(/\s+/);
  return rows
    .map((text) => {
      const words = text.trim().split(/\s+/);
      // ps adds the program's own name in brackets where the command does not start with it.
      const command = words
        .slice(columns.length - 1)
        .join(" ")
        .replace(/ \([^ ()]+\)$/, "");
      return { text, command, column: (name: string): string | undefined => words[columns.indexOf(name)] };
    })
    .filter(({ command, column }) => !/<defunct>|^[[(]getty[)\]]$/.test(command) && !column("STAT")?.startsWith("Z"));
}

/** The first thing in ps's output that is not as it was asked for. A row's command is left out, as it may hold a secret. */
export function faultIn(output: readonly string[]): string | undefined {
  const quote = (text: string): string => `\`${printable(text.trim().split(/\s+/).slice(0, 5).join(" "))} …\``;
  const [heading] = output;
  if (heading === undefined) return "nothing";
  if (heading.trim().split(/\s+/).join(" ") !== HEADING) return `the heading ${quote(heading)}`;
  const isSound = ({ column }: Row): boolean =>
    /^\d+$/.test(column("PID") ?? "") && ELAPSED.test(column("ELAPSED") ?? "") && /^[A-Z]/.test(column("STAT") ?? "");
  const odd = tableOf(output).find((row) => row.column("PPID") === "1" && !isSound(row));
  return odd && `the row ${quote(odd.text)}`;
}

/** init's children, from ps with its heading. Undefined unless init is there: a jail and some hardening hide it. */
export function childrenOfInit(output: readonly string[], system = ""): Process[] | undefined {
  const table = tableOf(output);
  const first = table.find(({ column }) => column("PID") === "1");
  const init = first?.command;
  if (!/^(\S*\/)?init( |$)/.test(init ?? "")) return undefined;
  // init leads a session, so where it is not marked as a leader, nothing is.
  const marksLeaders = first?.column("STAT")?.includes("s");
  const parents = new Set(table.map(({ column }) => column("PPID")));
  return table.flatMap(({ column, command }): Process[] => {
    const terminal = column("TTY") ?? "-";
    const hasTerminal = !NO_TERMINAL.includes(terminal);
    // What nohup or /etc/rc has left behind keeps the terminal's name, or rc's command, but leads no session.
    const isLeftBehind =
      marksLeaders && !column("STAT")?.includes("s") && (hasTerminal || command.includes(" /etc/rc"));
    if (column("PPID") !== "1" || isLeftBehind) return [];
    // Once it has let someone in, login(1) has a shell for its child. OpenBSD's becomes the shell, and has helpers before.
    const asksPassword = /^(\S*\/)?login( |$)/.test(command) && (system === "OpenBSD" || !parents.has(column("PID")));
    return [
      {
        pid: Number(column("PID")),
        ...(hasTerminal && { terminal }),
        seconds: secondsOf(column("ELAPSED") ?? ""),
        waitsOn: column("WCHAN") ?? "",
        command,
        isInit: command === init,
        ...(asksPassword && { asksPassword }),
      },
    ];
  });
}

export function ageOfInit(output: readonly string[]): number {
  return secondsOf(
    tableOf(output)
      .find(({ column }) => column("PID") === "1")
      ?.column("ELAPSED") ?? "",
  );
}

/** From `[[days-]hours:]minutes:seconds`. An age that cannot be read counts as old. */
function secondsOf(elapsed: string): number {
  const match = ELAPSED.exec(elapsed);
  if (!match) return Number.POSITIVE_INFINITY;
  const [days = 0, hours = 0, minutes = 0, seconds = 0] = match.slice(1).map((part) => Number(part ?? 0));
  return ((days * 24 + hours) * 60 + minutes) * 60 + seconds;
}
