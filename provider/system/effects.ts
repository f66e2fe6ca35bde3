import { TRAITS } from "../format/dialects";
import { DEVICE_FLAGS } from "../format/ttys/fields";
import type { Change } from "./change";
import { argumentsOf, isActive, isGetty, usesTtyflags } from "./init";
import { activityOn, asShown, hasNoScreen, userOn } from "./running";
import type { System } from "./system";

/** What a reload does to the process on a line. `deferred`: the old one keeps running until it exits. */
export type Effect = "none" | "starts" | "stops" | "restarts" | "deferred";

export function effectOf(change: Change, system: System): Effect {
  // A class may share its name with a line, as `console` does.
  if (system.subject === "gettytab") return "none";
  const { name } = change;
  const { facts, dialect } = system;
  const [was, now] = [change.before?.fields, change.after?.fields];
  const [wasActive, runs] = [isActive(name, was, facts), isActive(name, now, facts)];
  const activity = activityOn(name, system);
  const ran = activity ? activity.kind !== "nothing" : wasActive;

  if (ran === false) {
    const staysIdle = was?.status === now?.status && (runs === undefined || hasNoScreen(name, system));
    return runs === false || staysIdle ? "none" : "starts";
  }
  if (runs === false) return "stops";
  const changed = {
    command: changesCommand(change, system),
    type: was?.type !== now?.type,
    window: was?.window !== now?.window,
  };
  if (TRAITS[dialect].restartsOn.some((field) => changed[field])) return "restarts";
  // Where init does not restart for the type, it does not use it either: login reads it from the file.
  if (changed.command || changed.window || (changed.type && dialect === "43bsd")) return "deferred";
  if (was?.status === now?.status || ran === runs) return "none";
  return runs ? "starts" : "stops";
}

/** Whether the line gets a command other than the one that runs, which need not be the one in the file. */
export function changesCommand({ name, before, after }: Change, system: System): boolean {
  const [was, now] = [before?.fields?.command, after?.fields?.command];
  const running = activityOn(name, system)?.command;
  // A wrapper may start a getty of its own choosing.
  const outdated = running !== undefined && argumentsOf(running)[0] === argumentsOf(was)[0] && running !== asShown(was);
  return outdated ? running !== asShown(now) : was !== now;
}

export function changesDeviceFlags({ before, after }: Change): boolean {
  return DEVICE_FLAGS.some((flag) => (before?.fields?.[flag] ?? false) !== (after?.fields?.[flag] ?? false));
}

/** Whether the reload ends the session of someone who is on the line now. */
export function hangsUp(change: Change, system: System): boolean {
  if (system.reload === false || userOn(change.name, system) === undefined) return false;
  return ["stops", "restarts"].includes(effectOf(change, system));
}

/** Whether a process that the reload leaves running must end before the change has its full effect. */
export function outlivesChange(change: Change, system: System): boolean {
  const effect = effectOf(change, system);
  if (effect !== "deferred" && effect !== "none") return false;
  const now = change.after?.fields;
  const holdsPort = isActive(change.name, now, system.facts) && activityOn(change.name, system)?.kind !== "nothing";
  // An open port keeps the settings that it was opened with.
  if (holdsPort && usesTtyflags(system) && changesDeviceFlags(change)) return true;
  // Ending the getty does not make init forget a window command, but only run it again.
  const dropsWindow = change.before?.fields?.window && !now?.window;
  return effect === "deferred" && (!dropsWindow || changesCommand(change, system));
}

/** Whether ending what runs on the line harms nobody: it is a getty with no user, or init's own wait. */
export function isIdle({ name, before }: Pick<Change, "name" | "before">, system: System): boolean {
  const activity = activityOn(name, system);
  if (activity) return activity.kind !== "session" && activity.kind !== "program";
  if (userOn(name, system) !== undefined) return false;
  // A program that is not to be found may be one that init is throttling, and its repair should not wait.
  return isGetty(before?.fields) || (system.facts.children?.some(({ isInit }) => isInit) ?? false);
}

/** Whether this run ends the line's getty, so that init starts it anew. */
export function isRestarted(change: Change, system: System, request: { readonly restart?: boolean }): boolean {
  if (system.reload === false || !system.running || system.subject === "gettytab" || system.facts.processFault)
    return false;
  if (change.mustRestart?.includes(change.name)) return true;
  return request.restart === true && outlivesChange(change, system) && isIdle(change, system);
}

/** Whether the line's process ends, by the reload or by `restart`. */
export function endsProcess(change: Change, system: System, request: { readonly restart?: boolean }): boolean {
  return ["stops", "restarts"].includes(effectOf(change, system)) || isRestarted(change, system, request);
}
