import { TRAITS } from "../../format/dialects";
import type { LineFields } from "../../format/fields";
import { nearest, nearestHint } from "../../format/nearest";
import type { Finding } from "../findings";
import { type Gettytab, logsInAutomatically } from "../gettytab";
import { argumentsOf, deviceExists, effectOf, isEnabled, isGetty, programName } from "../init";
import type { Change, Situation } from "../situation";

/** The guards that need to see only one line. */
export function guardLine(change: Change, situation: Situation, gettytab: Gettytab | undefined): Finding[] {
  const lockouts = [activeSession(change, situation), singleUser(change, situation)];
  const faults = change.givenBack
    ? []
    : [
        program("command", change, situation),
        program("window", change, situation),
        gettyClass(change, gettytab),
        autologin(change, gettytab),
        device(change, situation),
      ];
  return [...lockouts, ...faults].filter((finding) => finding !== undefined);
}

/** What the line will run by, if the change is what makes it so. */
function introduced(change: Change, aspect: (fields: LineFields) => string | undefined): string | undefined {
  const [before, after] = [change.before?.fields, change.after?.fields].map((fields) =>
    fields && isEnabled(fields) ? aspect(fields) : undefined,
  );
  return after === before ? undefined : after;
}

const classOf = (fields: LineFields): string | undefined =>
  programName(fields) === "getty" ? argumentsOf(fields.command)[1] : undefined;

function activeSession(change: Change, situation: Situation): Finding | undefined {
  const user = situation.facts.sessions.get(change.name);
  const effect = effectOf(change, situation);
  if (user === undefined || situation.reload === false || (effect !== "stops" && effect !== "restarts"))
    return undefined;
  return {
    code: "active-session",
    message: `${user} is logged in on ${change.name}, and the reload would hang up that session. Wait until they log out.`,
  };
}

function singleUser({ name, before, after }: Change, { dialect, facts }: Situation): Finding | undefined {
  if (name !== "console" || dialect === "43bsd") return undefined;
  if (before && !after) {
    return {
      code: "console-removed",
      message:
        "without a `console` line, single-user mode never asks for the root password. Keep the line, with status off.",
    };
  }
  const asks = (fields: LineFields | undefined): boolean => fields?.secure === false;
  if (!facts.rootLocked || asks(before?.fields) || !asks(after?.fields)) return undefined;
  return {
    code: "root-locked",
    message:
      "root's password is locked, so without `secure` on console nobody can enter single-user mode. Set a root password first.",
  };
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

function device(change: Change, { dialect, facts }: Situation): Finding | undefined {
  // OpenBSD opens the device itself, whatever the command is.
  const opensDevice = (fields: LineFields): string | undefined =>
    fields.status === "on" && (isGetty(fields) || dialect === "openbsd") ? change.name : undefined;
  const name = introduced(change, opensDevice);
  if (name === undefined || deviceExists(name, facts) !== false) return undefined;

  const terminals = [...(facts.devices ?? [])].filter((each) => /^(tty|cua|con)/.test(each));
  const similar = nearest(name.replace(/^\/dev\//, ""), terminals);
  const hint = similar === undefined ? " Check the name." : ` Did you mean \`${similar}\`?`;
  const later = TRAITS[dialect].words.has("onifexists")
    ? " For a device that comes and goes, use status `onifexists`."
    : "";
  return { code: "missing-device", message: `/dev/${name} does not exist, so nothing can run on it.${hint}${later}` };
}
