import { dialectOf } from "../format/dialects";
import { toText } from "../format/text";
import { claimsIn, outdatedIn, secretsIn } from "../plan/record";
import type { Edit, Facts } from "../system/system";
import { accountsIn, consolesIn, fileSystemsIn, jailPathsIn, sessionsIn } from "./output";
import { ageOfInit, childrenOfInit, faultIn } from "./processes";
import type { Reply } from "./remote";
import { linesOf } from "./sections";

export function factsOf(reply: Reply, root: string): Facts {
  const lines = (section: string): string[] => linesOf(reply, section);
  const [identity = "", uid] = lines("identity");
  const [system = "", release = ""] = identity.split(" ");
  const conditions = lines("conditions");
  const devices = lines("devices");
  const kinds = { x: "program", e: "present" } as const;
  const [file, record] = fileSystemsIn(lines("df"), lines("mounts"));
  const accounts = accountsIn(lines("accounts"));
  const jailed = lines("jailed")[0] === "1";
  const isListed = reply.sections.has("processes") && dialectOf(system, release) !== undefined;
  const processFault = isListed ? faultIn(lines("processes")) : undefined;
  return {
    system,
    release,
    isRoot: uid === "0",
    jailed,
    isJail:
      root === "/" ? jailed : jailPathsIn(lines("jails")).some((path) => [root, ...lines("real-root")].includes(path)),
    consoles: consolesIn(lines("console")[0]),
    sessions: sessionsIn(lines("who")),
    children: processFault ? undefined : childrenOfInit(lines("processes"), system),
    processFault,
    edits: editsIn(reply),
    devices: devices.length > 0 ? new Set(devices) : undefined,
    paths: new Map(lines("paths").map((row) => [row.slice(1), kinds[row.charAt(0) as "x" | "e"] ?? "missing"])),
    gettytab: reply.sections.get("gettytab") || undefined,
    secretClasses: secretsIn(
      claimsIn(toText(reply.sections.get(reply.sections.has("ttys") ? "record" : "sibling") ?? "")),
    ),
    hasClassRecord: conditions.includes("class-record"),
    accounts: accounts.length > 0 ? accounts : undefined,
    hasDirectory: lines("directory").length > 0,
    vendor: lines("vendor").join("\n"),
    fileWritable: conditions.includes("file-writable") && !file?.readOnly,
    recordWritable: conditions.includes("record-writable") && !record?.readOnly,
    fileFlags: Number(/^\d+ \d+ \d+ (\d+)$/.exec(lines("stat")[0] ?? "")?.[1] ?? 0),
    freeKilobytes: { file: file?.freeKilobytes, record: record?.freeKilobytes },
  };
}

function editsIn(reply: Reply): Facts["edits"] {
  const raw = (section: string): string => reply.sections.get(section) ?? "";
  const [now = Number.NaN, ofTtys, ofGettytab] = linesOf(reply, "times").map(Number);
  const uptime = ageOfInit(linesOf(reply, "processes"));
  const edit = (time: number | undefined, record: string, content: string): Edit | undefined =>
    time && now
      ? {
          secondsAgo: now - time,
          isSinceBoot: now - time < uptime - 1,
          outdated: outdatedIn(toText(raw(record)), raw(content)),
        }
      : undefined;
  return reply.sections.has("ttys")
    ? { ttys: edit(ofTtys, "sibling", "ttys"), gettytab: edit(ofGettytab, "record", "content") }
    : { ttys: edit(ofTtys, "record", "content"), gettytab: edit(ofGettytab, "sibling", "gettytab") };
}
