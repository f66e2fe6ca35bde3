// Reads what the BSDs' own tools print.
import type { Process } from "../system/system";

/** How FreeBSD, NetBSD and OpenBSD write that a process has no terminal. */
const NO_TERMINAL = ["-", "?", "??"];

/** init's children, from ps with its heading. Undefined unless init is there: a jail and some hardening hide it. */
export function childrenOfInit([heading = "", ...rows]: readonly string[]): Process[] | undefined {
  const columns = heading.trim().split(/\s+/);
  const table = rows.map((row) => {
    const words = row.trim().split(/\s+/);
    // ps adds the program's own name in brackets where the command does not start with it.
    const command = words
      .slice(columns.length - 1)
      .join(" ")
      .replace(/ \([^ ()]+\)$/, "");
    return { column: (name: string): string | undefined => words[columns.indexOf(name)], command };
  });
  const init = table.find(({ column }) => column("PID") === "1")?.command;
  if (!/^(\S*\/)?init( |$)/.test(init ?? "")) return undefined;
  return table
    .filter(({ column, command }) => column("PPID") === "1" && !/<defunct>|^[[(]getty[)\]]$/.test(command))
    .map(({ column, command }) => {
      const terminal = column("TTY") ?? "-";
      return {
        ...(!NO_TERMINAL.includes(terminal) && { terminal }),
        seconds: secondsOf(column("ELAPSED") ?? ""),
        waitsOn: column("WCHAN") ?? "",
        command,
        isInit: command === init,
      };
    });
}

/** From `[[days-]hours:]minutes:seconds`. An age that cannot be read counts as old. */
function secondsOf(elapsed: string): number {
  const match = /^(?:(?:(\d+)-)?(\d+):)?(\d+):(\d+)$/.exec(elapsed);
  if (!match) return Number.POSITIVE_INFINITY;
  const [days = 0, hours = 0, minutes = 0, seconds = 0] = match.slice(1).map((part) => Number(part ?? 0));
  return ((days * 24 + hours) * 60 + minutes) * 60 + seconds;
}

/** FreeBSD's kern.console lists those in use, then a slash, then those available. The others' kern.consdev names one. */
export function consolesIn(answer: string | undefined): string[] | undefined {
  if (!answer?.startsWith("kern.consdev"))
    return answer
      ?.split("/")[0]
      ?.split(",")
      .filter((name) => name !== "");
  const name = /= ?([a-z]\w*)$/.exec(answer)?.[1];
  return name === undefined || name === "console" ? undefined : [name];
}

/** Terminal to user. */
export function sessionsIn(who: readonly string[]): Map<string, string> {
  return new Map(who.map((row) => row.split(/\s+/)).map(([user = "", terminal = ""]) => [terminal, user]));
}

export interface FileSystem {
  readonly freeKilobytes: number;
  readonly readOnly: boolean;
}

/** One for each row of `df -Pk`, with what mount(8) says of it. Of two mounts on one folder, the later is on top. */
export function fileSystemsIn(df: readonly string[], mounts: readonly string[]): FileSystem[] {
  return df.flatMap((row) => {
    const [, free, folder] = /\s(-?\d+)\s+-?\d+%\s+(.*)$/.exec(row) ?? [];
    if (free === undefined) return [];
    const mount = mounts.findLast((each) => each.includes(` on ${folder} type `)) ?? "";
    return [{ freeKilobytes: Number(free), readOnly: /\([^(]*read-only[^(]*$/.test(mount) }];
  });
}
