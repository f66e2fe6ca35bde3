import { TRAITS } from "../../format/dialects";
import { nearest } from "../../format/nearest";
import type { LineFields } from "../../format/ttys/fields";
import type { Change } from "../../system/change";
import { argumentsOf, deviceExists, isEnabled, opensDevice } from "../../system/init";
import type { Finding } from "../findings";
import type { Situation } from "../situation";

/** The guards of what a line needs in order to run: its programs and its device. */
export function guardProgram(change: Change, situation: Situation): Finding[] {
  return [
    program("command", change, situation),
    program("window", change, situation),
    device(change, situation),
  ].filter((finding) => finding !== undefined);
}

/** What the line will run by, if the change is what makes it so. */
export function introduced(change: Change, aspect: (fields: LineFields) => string | undefined): string | undefined {
  const [before, after] = [change.before?.fields, change.after?.fields].map((fields) =>
    fields && isEnabled(fields) ? aspect(fields) : undefined,
  );
  return after === before ? undefined : after;
}

function program(field: "command" | "window", change: Change, { facts }: Situation): Finding | undefined {
  const path = introduced(change, (fields) => argumentsOf(fields[field])[0] ?? (field === "command" ? "" : undefined));
  if (path === undefined) return undefined;
  if (!path.startsWith("/")) {
    return {
      code: "relative-program",
      message: `init does not search for programs, so the ${field} of ${change.name} (\`${path}\`) cannot run. Give an absolute path, or leave the line off.`,
    };
  }
  const found = facts.paths.get(path);
  if (found === undefined || found === "program") return undefined;
  return {
    code: "missing-program",
    message: `${path}, the ${field} of ${change.name}, ${found === "missing" ? "does not exist" : "is not executable"}. Install it first, or correct the path.`,
  };
}

function device(change: Change, situation: Situation): Finding | undefined {
  const { dialect, facts } = situation;
  const name = introduced(change, (fields) => (opensDevice(fields, situation) ? change.name : undefined));
  if (name === undefined) return undefined;
  if (facts.withoutHardware?.has(name)) {
    return {
      code: "missing-device",
      message: `/dev/${name} has no hardware behind it (Device not configured), so nothing can run on it. dmesg lists the ports that there are.`,
    };
  }
  if (deviceExists(name, facts) !== false) return undefined;

  const terminals = [...(facts.devices ?? [])].filter((each) => /^(tty|cua|con)/.test(each));
  const similar = nearest(name.replace(/^\/dev\//, ""), terminals);
  const hint = similar === undefined ? " Check the name." : ` Did you mean \`${similar}\`?`;
  let remedy = "";
  if (TRAITS[dialect].words.has("onifexists")) remedy = " For a device that comes and goes, use status `onifexists`.";
  else if (dialect === "netbsd" || dialect === "openbsd")
    remedy = " If the name is right, make the node with /dev/MAKEDEV.";
  return { code: "missing-device", message: `/dev/${name} does not exist, so nothing can run on it.${hint}${remedy}` };
}
