import { groupBy } from "../format/group-by";
import { fenced } from "../report/markdown";
import { type HostStatus, statusOf, unknownStatus } from "../report/status";
import { count } from "../report/text";
import { select } from "./fleet";
import { EXIT, paint, print, printJson } from "./output";
import { readHosts, withBothFiles } from "./read-hosts";
import { tableOf } from "./table";

const HEADINGS = ["HOST", "WAYS IN", "LOGGED IN", "OWNERS", "REMARKS"];
/** Eight screens would push the rest of a row off the terminal. */
const MOST_WAYS_NAMED = 3;

export async function run(args: string[]): Promise<number> {
  const { hosts: selected, parallel, format } = select("status", args);
  const read = withBothFiles(({ ttys, gettytab }, { name }) => statusOf(name, ttys, gettytab));
  // What is declared plays no part, and would only cost a second read.
  const bare = selected.map((host) => ({ ...host, entries: new Map(), classes: new Map() }));
  const hosts = (await readHosts(bare, parallel, read))
    .map((reading) => ("value" in reading ? reading.value : unknownStatus(reading.name, reading.failure)))
    .sort((a, b) => rankOf(a) - rankOf(b));

  const having = (status: HostStatus["status"]): number => hosts.filter((host) => host.status === status).length;
  const summary = `${count(hosts.length, "host")}: ${having("ok")} sound, ${having("trouble")} in trouble, ${having("failed")} not read.`;
  const [heading = "", ...rows] = tableOf(HEADINGS, hosts.map(cellsOf));
  if (format === "json") printJson({ hosts });
  else if (format === "markdown")
    print(["### Ways in", "", ...fenced("text", [heading, ...rows]), "", summary].join("\n"));
  else
    print(
      [
        paint("bold", heading),
        ...rows.map((row, at) => (hosts[at]?.status === "ok" ? row : paint("red", row))),
        summary,
      ].join("\n"),
    );

  if (having("failed") > 0) return EXIT.failed;
  return having("trouble") > 0 ? EXIT.findings : EXIT.clean;
}

function rankOf({ status, waysIn, owed }: HostStatus): number {
  if (status === "ok") return owed.length > 0 ? 3 : 4;
  return status === "failed" ? 1 : waysIn.length === 0 ? 0 : 2;
}

function cellsOf({ host, error, waysIn, notCounted, troubles, sessions, owners, owed, notes }: HostStatus): string[] {
  const more = waysIn.length > MOST_WAYS_NAMED ? [`+${waysIn.length - MOST_WAYS_NAMED}`] : [];
  const unexplained = notCounted.filter(
    ({ name }) => waysIn.length === 0 && !troubles.some((each) => each.name === name),
  );
  const remarks = [
    ...(error ? [error.replaceAll("\n", " ")] : []),
    ...troubles.map(({ message }) => message),
    ...[...groupBy(unexplained, ({ reason }) => reason)].map(
      ([reason, lines]) => `not ${lines.map(({ name }) => name).join(" ")}, as ${reason}`,
    ),
    ...owed.map((what) => `owed: ${what}`),
    ...notes,
  ];
  return [
    host,
    error ? "UNKNOWN" : [...waysIn.slice(0, MOST_WAYS_NAMED), ...more].join(" ") || "NONE",
    sessions.map(({ name, user }) => `${user} on ${name}`).join(", ") || "-",
    owners.join(" ") || "-",
    remarks.join("; "),
  ];
}
