import { DEVICE_FLAGS, type LineFields } from "../format/fields";
import { effectOf, isEnabled, needsRestart, programName, usesTtyflags } from "./init";
import type { Change, Request, Situation } from "./situation";

/** What follows from a change, in plain words. */
export function consequencesOf(change: Change, situation: Situation, request: Request): string[] {
  const when = situation.reload === false ? "at the next reload or boot, " : "";
  return [
    ...ofProcess(change, situation, request).map((sentence) => when + sentence),
    ...ofSecure(change, situation),
    ...ofDeviceFlags(change, situation),
  ];
}

export function changesDeviceFlags({ before, after }: Change): boolean {
  return DEVICE_FLAGS.some((flag) => (before?.fields?.[flag] ?? false) !== (after?.fields?.[flag] ?? false));
}

function ofProcess(change: Change, situation: Situation, request: Request): string[] {
  const { name } = change;
  const [was, now] = [change.before?.fields, change.after?.fields];
  const [oldProgram, newProgram] = [was, now].map((fields) => programName(fields) || "the command");
  const user = situation.facts.sessions.get(name);
  const ending = situation.dialect === "43bsd" ? "killed" : "hung up";
  const session = user ? `the session on ${name} (${user}) is ${ending}` : `any session on ${name} is ${ending}`;

  switch (effectOf(change, situation)) {
    case "starts":
      return [`${newProgram} starts on ${name}${condition(now)}`];
    case "stops":
      return [`${oldProgram} stops on ${name}${isEnabled(now) ? `, and runs only${condition(now)}` : ""}`, session];
    case "restarts":
      return [`${newProgram} restarts on ${name}`, session];
    case "deferred":
      if (was?.window && !now?.window) return [`init keeps the old window command until ${name} is turned off and on`];
      if (request.restart && needsRestart(change, situation))
        return [`${newProgram} restarts on ${name}, where nobody is logged in`];
      return [`this applies only when the old ${oldProgram} on ${name} exits`];
    case "none":
      return isEnabled(now) && !isEnabled(was) ? [`nothing starts now: ${name} runs only${condition(now)}`] : [];
  }
}

function condition(fields: LineFields | undefined): string {
  if (fields?.status === "onifconsole") return " if it is the console";
  return fields?.status === "onifexists" ? " if the device exists" : "";
}

/** login(1) reads the file each time, so these hold at once, with or without a reload. */
function ofSecure({ name, before, after }: Change, { dialect }: Situation): string[] {
  const [was, now] = [before?.fields, after?.fields];
  const sentences: string[] = [];
  const offersLogin = isEnabled(now) || (name !== "console" && now !== undefined && was !== undefined);
  if ((was?.secure ?? false) !== (now?.secure ?? false) && offersLogin) {
    sentences.push(now?.secure ? `root can log in on ${name}` : `root can no longer log in on ${name}`);
  }
  const [asked, asks] = [was?.secure === false, now?.secure === false];
  if (name === "console" && dialect !== "43bsd" && asked !== asks) {
    sentences.push(`single-user mode will ${asks ? "" : "no longer "}ask for the root password`);
  }
  return sentences;
}

function ofDeviceFlags(change: Change, situation: Situation): string[] {
  if (!changesDeviceFlags(change)) return [];
  return [
    usesTtyflags(situation)
      ? `ttyflags sets the device flags of ${change.name}`
      : "the device flags apply at the next boot",
  ];
}
