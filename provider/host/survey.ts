import { reloadOf, rootOf } from "../declaration/declaration";
import { DIALECTS, dialectOf, TRAITS } from "../format/dialects";
import { TtysError, within } from "../format/errors";
import { parseLines } from "../format/line";
import { decodeFile, printable, type Raw, toText } from "../format/text";
import { APPLIANCE_MARKERS } from "../plan/guards/host";
import { argumentsOf } from "../plan/init";
import { decodeRecord } from "../plan/record";
import type { Facts, Request, Situation } from "../plan/situation";
import { Unreachable } from "../ssh/errors";
import type { Remote, Reply } from "./remote";

export interface Survey {
  readonly situation: Situation;
  /** The record as it stands on the host, for the commit to compare. */
  readonly record: Raw;
  /** A transaction died here, and left a record unfinished or files to clear away. */
  readonly untidy: boolean;
}

const UNUSABLE: Readonly<Record<string, string>> = {
  missing: "does not exist. Check `root` and `path`; the file is never created from nothing.",
  "not-a-file": "is not a regular file. Check `root` and `path`.",
  unreadable: "cannot be read by this login. Set connection.become to doas or sudo.",
};

/** Reads the file, its record and all that the guards need to know, in one command. */
export async function survey(remote: Remote, requests: readonly Request[]): Promise<Survey> {
  const reply = await remote.run("survey", pathsToProbe(requests));
  const raw = (name: string): Raw => reply.sections.get(name) ?? "";
  const path = printable(toText(raw("path")));
  if (reply.status === undefined)
    throw new Unreachable(`the remote shell ended early (${reply.complaint || "it gave no reason"}). Run again.`);
  if (reply.status !== "ok") throw new TtysError("no-file", `${path} ${UNUSABLE[reply.status] ?? UNUSABLE.unreadable}`);

  const facts = factsOf(reply);
  const dialect = remote.target.dialect ?? dialectOf(facts.system, facts.release);
  if (!dialect) {
    throw new TtysError(
      "unknown-system",
      `the host runs ${printable(facts.system)}, which is not a BSD. If the file is a BSD's, set \`dialect\` to one of ${DIALECTS.join(", ")}.`,
    );
  }
  const content = within(path, () => decodeFile(Buffer.from(raw("content"), "latin1")));
  const conditions = linesOf(reply, "conditions");
  const unfinished = conditions.includes("unfinished");
  const situation: Situation = {
    subject: "ttys",
    path,
    dialect,
    content,
    lines: parseLines(content, TRAITS[dialect]),
    ...decodeRecord(toText(raw("record")), unfinished, content),
    facts,
    reload: reloadOf(remote.target),
    running: rootOf(remote.target) === "/",
  };
  return { situation, record: raw("record"), untidy: unfinished || conditions.includes("debris") };
}

function pathsToProbe(requests: readonly Request[]): string[] {
  const declared = requests.flatMap((request) =>
    [...request.entries].flatMap(([name, { command, window }]) => [
      argumentsOf(command)[0],
      argumentsOf(window)[0],
      name.includes("/") ? `/dev/${name}` : undefined,
    ]),
  );
  return [...new Set([...APPLIANCE_MARKERS, ...declared])].filter(
    (path): path is string => path?.startsWith("/") === true,
  );
}

export function linesOf(reply: Reply, section: string): string[] {
  return toText(reply.sections.get(section) ?? "")
    .split("\n")
    .filter((line) => line !== "");
}

export function sessionsOf(reply: Reply): Map<string, string> {
  const rows = linesOf(reply, "who").map((row) => row.split(/\s+/));
  return new Map(rows.map(([user = "", terminal = ""]) => [terminal, user]));
}

function factsOf(reply: Reply): Facts {
  const lines = (section: string): string[] => linesOf(reply, section);
  const [identity = "", uid] = lines("identity");
  const [system = "", release = ""] = identity.split(" ");
  const conditions = lines("conditions");
  const devices = lines("devices");
  const kinds = { x: "program", e: "present" } as const;
  const free = /\s(-?\d+)\s+-?\d+%/.exec(lines("df")[1] ?? "")?.[1];
  return {
    system,
    release,
    isRoot: uid === "0",
    jailed: lines("jailed")[0] === "1",
    // kern.console lists those in use, then a slash, then those available.
    consoles: lines("console")[0]
      ?.split("/")[0]
      ?.split(",")
      .filter((name) => name !== ""),
    sessions: sessionsOf(reply),
    devices: devices.length > 0 ? new Set(devices) : undefined,
    paths: new Map(lines("paths").map((row) => [row.slice(1), kinds[row.charAt(0) as "x" | "e"] ?? "missing"])),
    gettytab: lines("gettytab").join("\n") || undefined,
    rootLocked: conditions.includes("root-locked"),
    vendor: lines("vendor").join("\n"),
    fileWritable: conditions.includes("file-writable"),
    recordWritable: conditions.includes("record-writable"),
    fileFlags: Number(/^\d+ \d+ \d+ (\d+)$/.exec(lines("stat")[0] ?? "")?.[1] ?? 0),
    freeKilobytes: free === undefined ? undefined : Number(free),
  };
}
