import { reloadOf, rootOf } from "../declaration/target";
import { TRAITS } from "../format/dialects";
import { TtysError, within } from "../format/errors";
import { decodeFile, printable, type Raw, toText } from "../format/text";
import { parseLines } from "../format/ttys/line";
import { classPathsToProbe } from "../plan/guards/classes";
import { APPLIANCE_MARKERS } from "../plan/guards/host";
import { decodeRecord } from "../plan/record";
import type { Request } from "../plan/request";
import type { Situation } from "../plan/situation";
import { Unreachable } from "../ssh/errors";
import { NOLOGIN_FILES } from "../system/accounts";
import { argumentsOf } from "../system/init";
import { chooseDialect, treeMarkers } from "./dialect";
import { factsOf } from "./facts";
import type { Remote } from "./remote";
import { linesOf } from "./sections";

const UNUSABLE: Readonly<Record<string, string>> = {
  missing: "does not exist. Check `root` and `path`; the file is never created from nothing.",
  "not-a-file": "is not a regular file. Check `root` and `path`.",
  unreadable: "cannot be read by this login. Set connection.become to doas or sudo.",
};

/** Reads the file, its record and all that the guards need to know, in one command. */
export async function survey(remote: Remote, requests: readonly Request[]): Promise<Situation> {
  const reply = await remote.run("survey", [...pathsToProbe(requests), ...treeMarkers(remote.target)]);
  const raw = (name: string): Raw => reply.sections.get(name) ?? "";
  const path = printable(toText(raw("path")));
  if (reply.status === undefined)
    throw new Unreachable(`the remote shell ended early (${reply.complaint || "it gave no reason"}). Run again.`);
  if (reply.status !== "ok") throw new TtysError("no-file", `${path} ${UNUSABLE[reply.status] ?? UNUSABLE.unreadable}`);

  const { target, subject } = remote;
  const content = within(path, () => decodeFile(Buffer.from(raw("content"), "latin1")));
  const facts = factsOf(reply, rootOf(target));
  const ttys = subject === "ttys" ? content : raw("ttys");
  const onlyGivesBack = requests.every(
    ({ mode, entries, classes }) => mode === "single" && (classes ?? entries).size === 0,
  );
  const reading = chooseDialect(target, ttys, facts, onlyGivesBack);
  const conditions = linesOf(reply, "conditions");
  const unfinished = conditions.includes("unfinished");
  const { isDamaged, ...record } = decodeRecord(toText(raw("record")), unfinished, content);
  const recordPath = printable(toText(raw("record-path")));
  const problem = conditions.includes("record-read") ? "damaged" : "unreadable";
  return {
    subject,
    path,
    ...reading,
    content,
    lines: parseLines(ttys, TRAITS[reading.dialect]),
    ...record,
    ...(isDamaged && recordPath !== "" && { recordFault: { path: recordPath, problem } }),
    record: raw("record"),
    untidy: unfinished || conditions.includes("debris"),
    facts,
    reload: reloadOf(target),
    running: rootOf(target) === "/",
  };
}

export function pathsToProbe(requests: readonly Request[]): string[] {
  const declared = requests.flatMap((request) =>
    [...request.entries].flatMap(([name, { command, window }]) => [
      argumentsOf(command)[0],
      argumentsOf(window)[0],
      name.includes("/") ? `/dev/${name}` : undefined,
    ]),
  );
  return [...new Set([...APPLIANCE_MARKERS, ...NOLOGIN_FILES, ...declared, ...classPathsToProbe(requests)])].filter(
    (path): path is string => typeof path === "string" && /^\/[^\n\0]*$/.test(path),
  );
}
