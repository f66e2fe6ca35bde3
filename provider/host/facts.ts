import type { Facts } from "../system/system";
import { childrenOfInit, consolesIn, fileSystemsIn, sessionsIn } from "./output";
import type { Reply } from "./remote";
import { linesOf } from "./sections";

const PASSWORD_STATES = ["set", "empty", "locked"] as const;

export function factsOf(reply: Reply): Facts {
  const lines = (section: string): string[] => linesOf(reply, section);
  const [identity = "", uid] = lines("identity");
  const [system = "", release = ""] = identity.split(" ");
  const conditions = lines("conditions");
  const devices = lines("devices");
  const kinds = { x: "program", e: "present" } as const;
  const [file, record] = fileSystemsIn(lines("df"), lines("mounts"));
  return {
    system,
    release,
    isRoot: uid === "0",
    jailed: lines("jailed")[0] === "1",
    consoles: consolesIn(lines("console")[0]),
    sessions: sessionsIn(lines("who")),
    children: childrenOfInit(lines("processes")),
    devices: devices.length > 0 ? new Set(devices) : undefined,
    paths: new Map(lines("paths").map((row) => [row.slice(1), kinds[row.charAt(0) as "x" | "e"] ?? "missing"])),
    gettytab: reply.sections.get("gettytab") || undefined,
    hasClassRecord: conditions.includes("class-record"),
    rootPassword: PASSWORD_STATES.find((state) => conditions.includes(`root-${state}`)),
    vendor: lines("vendor").join("\n"),
    fileWritable: conditions.includes("file-writable") && !file?.readOnly,
    recordWritable: conditions.includes("record-writable") && !record?.readOnly,
    fileFlags: Number(/^\d+ \d+ \d+ (\d+)$/.exec(lines("stat")[0] ?? "")?.[1] ?? 0),
    freeKilobytes: { file: file?.freeKilobytes, record: record?.freeKilobytes },
  };
}
