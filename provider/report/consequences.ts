import type { LineFields } from "../format/ttys/fields";
import type { Request } from "../plan/request";
import type { Situation } from "../plan/situation";
import { rootPasswordOf } from "../system/accounts";
import type { Change } from "../system/change";
import { conductOfLine, logsInRoot } from "../system/classes";
import { changesDeviceFlags, effectOf, isRestarted, outlivesChange } from "../system/effects";
import { isActive, isEnabled, isGetty, opensDevice, programName, usesTtyflags } from "../system/init";
import { activityOn, isBooting, pictureOf, userOn } from "../system/running";
import { consolesOf, isConsoleAlias, isScreen, mayLackHardware } from "../system/terminals";
import { consequencesOfClass } from "./class-consequences";

/** What follows from a change, in plain words. */
export function consequencesOf(change: Change, situation: Situation, request: Request): string[] {
  if (situation.subject === "gettytab") return [...consequencesOfClass(change, situation, request), ...ofSwap(change)];
  const process = [
    ...(isBooting(situation) ? whileBooting(change, situation) : ofProcess(change, situation, request)),
    ...ofOtherRestarts(change),
    ...ofSwap(change),
  ];
  if (change.undeclared)
    return [`${change.name} does not run as the file says, and the reload applies that too:`, ...process];
  const when = situation.reload === false ? "at the next reload or boot, " : "";
  return [
    ...process.map((sentence) => when + sentence),
    ...ofType(change, situation),
    ...ofSecure(change, situation),
    ...ofDeviceFlags(change, situation, request),
    ...ofBootConsole(change, situation),
  ];
}

function whileBooting(change: Change, situation: Situation): string[] {
  if (effectOf(change, situation) === "none") return [];
  const { name } = change;
  const now = change.after?.fields;
  const then = isEnabled(now) ? `${programOf(now)} starts on ${name}${condition(now)}` : `nothing starts on ${name}`;
  return [`once /etc/rc has finished, ${then}`];
}

const programOf = (fields: LineFields | undefined): string => programName(fields) || "the command";

function ofProcess(change: Change, situation: Situation, request: Request): string[] {
  const { name } = change;
  const [was, now] = [change.before?.fields, change.after?.fields];
  const keptWindow =
    was?.window && !now?.window ? [`init keeps the old window command until ${name} is turned off and on`] : [];
  if (isRestarted(change, situation, request))
    return [`${programOf(now)} restarts on ${name}, where nobody is logged in`, ...keptWindow];

  switch (effectOf(change, situation)) {
    case "starts":
      return [`${programOf(now)} starts on ${name}${condition(now) || provided(change, situation)}`];
    case "stops":
      return [
        `${programOf(was)} stops on ${name}${isEnabled(now) ? `, and runs only${condition(now)}` : ""}`,
        ...ofSession(name, situation),
        ...(was?.window && situation.dialect !== "43bsd" ? [`the window program of ${name} keeps running`] : []),
      ];
    case "restarts":
      return [`${programOf(now)} restarts on ${name}`, ...ofSession(name, situation)];
    case "deferred":
      if (!outlivesChange(change, situation)) return keptWindow;
      return [`this applies only when the old ${programOf(was)} on ${name} exits`, ...keptWindow];
    case "none":
      if (isEnabled(was) && !isEnabled(now) && activityOn(name, situation)) return [`nothing runs on ${name} as it is`];
      if (!isEnabled(now) || isEnabled(was)) return [];
      return isActive(name, now, situation.facts)
        ? [`${programOf(now)} still runs on ${name}, and stays`]
        : [`nothing starts now: ${name} runs only${condition(now)}`];
  }
}

function ofSession(name: string, situation: Situation): string[] {
  const user = userOn(name, situation);
  const ending = situation.dialect === "43bsd" ? "killed" : "hung up";
  if (user) return [`the session on ${name} (${user}) is ${ending}`];
  // By the time of a later reload, someone may have logged in.
  const isEmpty = activityOn(name, situation) !== undefined && situation.reload !== false;
  return isEmpty ? [] : [`any session on ${name} is ${ending}`];
}

function condition(fields: LineFields | undefined): string {
  if (fields?.status === "onifconsole") return " if it is the console";
  return fields?.status === "onifexists" ? " if the device exists" : "";
}

/** Only opening the port would tell, and that can drop DTR on whatever is plugged into it. */
function provided({ name, after, undeclared }: Change, situation: Situation): string {
  if (opensDevice(after?.fields, situation) && mayLackHardware(name, situation)) return " if the port has hardware";
  return undeclared && pictureOf(situation)?.holdsBack ? " unless init is throttling it" : "";
}

function ofOtherRestarts({ name, mustRestart = [] }: Change): string[] {
  return mustRestart
    .filter((other) => other !== name)
    .map((other) => `getty restarts on ${other}, where nobody is logged in`);
}

function ofSwap({ successors }: Change): string[] {
  return successors
    ? [`this swaps the last login, and is undone unless one comes up on ${successors.join(" or ")}`]
    : [];
}

/** Where init does not hand the type to getty, login(1) reads it from the file. */
function ofType({ name, before, after }: Change, { dialect, facts }: Situation): string[] {
  const [was, now] = [before?.fields, after?.fields];
  const readByLogin = dialect === "netbsd" || dialect === "openbsd";
  const offered = isGetty(now) && isActive(name, was, facts) && isActive(name, now, facts);
  return readByLogin && offered && was?.type !== now?.type ? [`the next login on ${name} has the new type`] : [];
}

/** login(1) reads the file each time, so these hold at once, with or without a reload. */
function ofSecure({ name, before, after }: Change, situation: Situation): string[] {
  const { dialect, facts } = situation;
  const [was, now] = [before?.fields, after?.fields];
  const sentences: string[] = [];
  const offersLogin = isEnabled(now) || (name !== "console" && now !== undefined && was !== undefined);
  if (
    (was?.secure ?? false) !== (now?.secure ?? false) &&
    offersLogin &&
    !conductOfLine(now, situation)?.replacesLogin &&
    !logsInRoot(now, situation)
  ) {
    sentences.push(now?.secure ? `root can log in on ${name}` : `root can no longer log in on ${name}`);
  }
  const [asked, asks] = [was?.secure === false, now?.secure === false];
  if (name !== "console" || dialect === "43bsd" || asked === asks) return sentences;
  if (!asks) return [...sentences, "single-user mode will no longer ask for the root password"];
  if (rootPasswordOf(facts) === "empty")
    return [...sentences, "single-user mode asks for nothing until root has a password"];
  return [
    ...sentences,
    `single-user mode will ask for the root password${rootPasswordOf(facts) ? "" : ", if root has one"}`,
  ];
}

function ofDeviceFlags(change: Change, situation: Situation, request: Request): string[] {
  if (!changesDeviceFlags(change)) return [];
  if (!usesTtyflags(situation)) return ["the device flags apply at the next boot"];
  const waits = outlivesChange(change, situation) && !isRestarted(change, situation, request);
  return [
    `ttyflags sets the device flags of ${change.name}${waits ? ", but the open port keeps the old ones until its process exits" : ""}`,
  ];
}

/** People turn a serial login on to reach a host in trouble, and expect the boot to show there too. */
function ofBootConsole({ name, before, after }: Change, situation: Situation): string[] {
  const consoles = consolesOf(situation);
  const now = after?.fields;
  const comesOn =
    isGetty(now) && isActive(name, now, situation.facts) && !isActive(name, before?.fields, situation.facts);
  if (!consoles || !comesOn || consoles.includes(name) || isConsoleAlias(name) || isScreen(name, situation)) return [];
  return [
    `boot messages and single-user mode stay on ${consoles.join(" and ")}, until the boot loader is told otherwise`,
  ];
}
