import type { LineFields } from "../../format/fields";
import { nearestHint } from "../../format/nearest";
import type { Finding } from "../findings";
import { type Gettytab, logsInAutomatically } from "../gettytab";
import { argumentsOf, programName } from "../init";
import type { Change } from "../situation";
import { introduced } from "./programs";

export function guardClass(change: Change, gettytab: Gettytab | undefined): Finding[] {
  return [gettyClass(change, gettytab), autologin(change, gettytab)].filter((finding) => finding !== undefined);
}

const classOf = (fields: LineFields): string | undefined =>
  programName(fields) === "getty" ? argumentsOf(fields.command)[1] : undefined;

function gettyClass(change: Change, gettytab: Gettytab | undefined): Finding | undefined {
  const name = introduced(change, classOf);
  if (name === undefined || !gettytab || gettytab.has(name)) return undefined;
  const hint = nearestHint(name, gettytab.keys()) || " Use a class from that file, or add this one.";
  return {
    code: "unknown-class",
    message: `/etc/gettytab has no class \`${name}\`, so getty on ${change.name} would run with the default speed and settings.${hint}`,
  };
}

function autologin(change: Change, gettytab: Gettytab | undefined): Finding | undefined {
  const name = introduced(change, classOf);
  if (name === undefined || !logsInAutomatically(name, gettytab)) return undefined;
  return {
    code: "autologin",
    message: `the class \`${name}\` logs in whoever reaches ${change.name}, with no password. Use another unless that is meant.`,
  };
}
