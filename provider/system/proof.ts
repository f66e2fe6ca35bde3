/** The host's ways in as they are now: what the files promise, held against what runs. */
import { isDeepStrictEqual } from "node:util";
import { TRAITS } from "../format/dialects";
import { groupBy } from "../format/group-by";
import { toRaw } from "../format/text";
import { type LineFields, UNSET } from "../format/ttys/fields";
import { classesOn, conductOfLine } from "./classes";
import { partsOfClass, partsOfLine } from "./harmless";
import { isActive, isGetty, isGreeter } from "./init";
import { type Activity, activityOn, asShown, fieldsByName, isBooting, pictureOf, predates } from "./running";
import type { System } from "./system";
import { mayNeedCarrier, portOf } from "./terminals";
import { atMost, doubtful, none, onPaper, type Standing, Trust, type WayIn } from "./way-in";

export interface CurrentWay extends WayIn {
  readonly name: string;
  /** What init would start from the files as they are. */
  readonly next: WayIn;
  /** init has not read the line as it stands, or may not have. `parts` are then those that run. */
  readonly byHand: boolean;
  /** Its process has read the files as they are, so that a restart would change nothing. */
  readonly isCurrent?: boolean;
  /** Until a reload, init starts this again and not the file's line. `unknown`: a login hides what came before it. */
  readonly respawns?: LineFields | "unknown";
}

const PROVEN: Standing = { trust: Trust.Proven };

const BY_ACTIVITY: Readonly<Record<Activity["kind"], Standing>> = {
  prompt: PROVEN,
  password: PROVEN,
  session: PROVEN,
  autologin: PROVEN,
  starting: { trust: Trust.Triable, doubt: "its getty has only just started" },
  carrier: doubtful("getty waits for a carrier"),
  // A few quick logouts look the same, for half a minute.
  throttled: doubtful("its program keeps exiting"),
  nothing: doubtful("nothing runs there"),
  stuck: none("getty cannot open the port"),
  program: doubtful("what runs there is no getty"),
};

/** What the files promise of each line that they turn on. */
export function waysOnPaper(system: System): Map<string, WayIn> {
  const active = [...fieldsByName(system.lines)].filter(
    ([name, fields]) => isActive(name, fields, system.facts) !== false,
  );
  const ports = groupBy(
    active.map(([name]) => name),
    (name) => portOf(name, system),
  );
  const named = groupBy(system.lines, ({ name }) => name);
  return new Map(
    active.map(([name, fields]) => {
      const rivals = ports.get(portOf(name, system))?.filter((other) => other !== name) ?? [];
      const way = onPaper(name, fields, rivals, system);
      // init goes by the last of them, and login by the first.
      return [
        name,
        named.get(toRaw(name))?.[1]
          ? { ...atMost(way, doubtful("the file has it twice")), parts: `${way.parts} twice` }
          : way,
      ];
    }),
  );
}

/** Every line that is on or runs something, with how far it is a way in. */
export function currentWays(system: System): CurrentWay[] {
  const [paper, file] = [waysOnPaper(system), fieldsByName(system.lines)];
  const names = new Set([...paper.keys(), ...(pictureOf(system)?.lines.keys() ?? [])]);
  const running = [...names].filter((name) => activityOn(name, system)?.process);
  return [...names].map((name) => {
    const next = paper.get(name) ?? { trust: Trust.None, parts: "" };
    const activity = activityOn(name, system);
    if (activity) {
      const way = asItRuns(name, file.get(name), next, activity, system);
      const rival = running.find((other) => other !== name && portOf(other, system) === portOf(name, system));
      return { name, next, ...(rival ? atMost(way, doubtful(`${rival} runs on the same terminal`)) : way) };
    }
    const blindness = whyUnseen(system);
    // With nothing to hold them against, the files are taken at their word.
    const trusted = next.trust === Trust.Triable ? { ...next, ...(blindness ? doubtful(blindness) : PROVEN) } : next;
    return { name, next, ...trusted, byHand: false };
  });
}

/** Why a running system's processes prove nothing just now. */
export function whyUnseen(system: System): string | undefined {
  if (isBooting(system)) return "no line starts until /etc/rc has finished";
  if (system.facts.processFault) return "what ps prints is not understood";
  return pictureOf(system) && "its program is not to be seen";
}

function asItRuns(
  name: string,
  fields: LineFields | undefined,
  next: WayIn,
  activity: Activity,
  system: System,
): Omit<CurrentWay, "name" | "next"> {
  const running = fieldsAsRun(name, fields, activity, system);
  const way = running === fields ? next : onPaper(name, running, [], system);
  const isReloaded = system.facts.edits?.ttys?.outdated !== undefined;
  const isOld = isOutdated(name, activity, system);
  const hidesEdit = mayHideEdit(activity, system);
  // FreeBSD's init would end a session for a new command.
  const mayBeEdited = hidesEdit && TRAITS[system.dialect].restartsOn.includes("command") && mayNotStart(next);
  const byHand = (running !== fields || mayBeEdited) && !isReloaded;
  const shown = running !== fields && activity.command !== undefined ? running : undefined;
  const respawns = isReloaded ? undefined : hidesEdit ? "unknown" : shown;
  const isCurrent = running === fields && !isOld && BY_ACTIVITY[activity.kind] === PROVEN;
  let seen = BY_ACTIVITY[activity.kind];
  if (activity.kind === "program" && isGreeter(running)) seen = PROVEN;
  // OpenBSD's init drops a line with no hardware.
  if (activity.kind === "nothing" && system.dialect === "openbsd") seen = none("nothing runs there");

  if (seen.trust === Trust.Proven && way.parts !== "" && Math.min(way.trust, next.trust) === Trust.None) {
    const doubt = next.doubt ?? "its line no longer starts a getty";
    return { ...way, ...doubtful(`it runs, but would not start again: ${doubt}`), byHand, respawns };
  }
  if (way.trust !== Trust.Triable) return { ...way, byHand, respawns, isCurrent };
  if (running !== fields) seen = atMost(seen, doubtful("it does not run as the file says"));
  const limit = isOld ? { trust: Trust.Triable, doubt: OUTDATED } : PROVEN;
  return { ...way, ...atMost(seen, limit), byHand, respawns, isCurrent };
}

/** Nothing shows what command came before a login. It may be an old one even if the login is younger than the edit. */
function mayHideEdit({ kind, command, process }: Activity, { facts }: System): boolean {
  const edit = facts.edits?.ttys;
  if (command !== undefined || !process) return false;
  return predates(process, edit) || (edit?.isSinceBoot === true && (kind === "session" || kind === "password"));
}

/** Whether a change to gettytab reaches what init would start on a line for want of a reload. */
export function altersRespawn({ respawns }: CurrentWay, before: System, after: System): boolean {
  if (!respawns || before.subject !== "gettytab") return false;
  const lines =
    respawns === "unknown"
      ? (classesOn(before)?.names ?? []).map((each) => ({ ...UNSET, command: `/getty ${each}` }))
      : [respawns];
  return lines.some((fields) => {
    const [was, now] = [before, after].map((side) => conductOfLine(fields, side));
    const partsOf = (conduct: typeof was): unknown => [
      conduct?.breakage?.cause,
      conduct?.cycle.map((capabilities) => partsOfClass(capabilities, before.dialect)),
    ];
    return !isDeepStrictEqual(partsOf(was), partsOf(now));
  });
}

/** For a line whose process has not read the files as they are: whether they give cause to fear for its successor. */
export const mayNotStart = (next: WayIn): boolean => next.trust < Trust.Triable || next.hasRareSpeed === true;

const SOME_GETTY = "/usr/libexec/getty default";
export const OUTDATED = "its line or class has changed since its getty started";

/** The line as init started it. Where that is as the file says, the very same object. */
function fieldsAsRun(
  name: string,
  fields: LineFields | undefined,
  activity: Activity,
  system: System,
): LineFields | undefined {
  const { process, kind } = activity;
  if (!process || kind === "program") return fields;
  // A session tells only that some getty came before it.
  const mayBeItsOwn = isGetty(fields) || isGreeter(fields) || !predates(process, system.facts.edits?.ttys);
  const command = activity.command ?? (mayBeItsOwn && fields?.command ? asShown(fields.command) : SOME_GETTY);
  const isOn = isActive(name, fields, system.facts) !== false;
  return isOn && command === asShown(fields?.command)
    ? fields
    : { ...(fields ?? { ...UNSET, secure: true }), status: "on", command };
}

/** ps shows a getty's command, but not its class or device flags, nor anything of a session's line. */
function isOutdated(name: string, { process, command }: Activity, system: System): boolean {
  const { edits } = system.facts;
  const hidesLine = command === undefined || mayNeedCarrier(name, system);
  return process !== undefined && (predates(process, edits?.gettytab) || (hidesLine && predates(process, edits?.ttys)));
}

/** The processes that will not have read the changed file as it stands in `after`, unless they are restarted. */
export function outdatedBy(before: System, after: System): Map<string, number> {
  const [was, now] = [fieldsByName(before.lines), fieldsByName(after.lines)];
  const partsOf = (fields: LineFields | undefined, system: System): unknown =>
    before.subject === "ttys"
      ? fields && partsOfLine(fields)
      : conductOfLine(fields, system)?.cycle.map((capabilities) => partsOfClass(capabilities, system.dialect));
  const outdated = new Map<string, number>();
  for (const [name, activity] of pictureOf(before)?.lines ?? []) {
    const process = activity?.process;
    if (!process) continue;
    const changes = !isDeepStrictEqual(partsOf(was.get(name), before), partsOf(now.get(name), after));
    if (changes || predates(process, before.facts.edits?.[before.subject])) outdated.set(name, process.pid);
  }
  return outdated;
}
