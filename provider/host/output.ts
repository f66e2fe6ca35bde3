// Reads what the BSDs' own tools print.
import type { Account } from "../system/system";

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

/** From rows of `name:uid:password:shell`, where the password is only a verdict. */
export function accountsIn(rows: readonly string[]): Account[] {
  return rows.flatMap((row): Account[] => {
    const [name = "", uid, password, shell] = row.split(":");
    if (password !== "set" && password !== "empty" && password !== "locked") return [];
    return [{ name, isRoot: uid === "0", password, shell: shell || "/bin/sh" }];
  });
}

/** From jls(8), which prints a path as it is, and `jail -e`, which prints it after `path=` and may quote it. */
export function jailPathsIn(rows: readonly string[]): string[] {
  return rows.map((row) => row.replace(/^path=(["']?)(.*)\1$/, "$2").replace(/\/+$/, ""));
}
