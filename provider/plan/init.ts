import { TRAITS } from "../format/dialects";
import type { LineFields } from "../format/fields";
import type { Change, Facts, Situation } from "./situation";

/** What a reload does to the process on a line. `deferred`: the old one keeps running until it exits. */
export type Effect = "none" | "starts" | "stops" | "restarts" | "deferred";

/** init splits a command at blanks, with no shell and no search of PATH. */
export function argumentsOf(command: string | undefined): string[] {
  return (command ?? "").split(/[ \t]+/).filter((word) => word !== "");
}

export function programName(fields: LineFields | undefined): string {
  return argumentsOf(fields?.command)[0]?.split("/").at(-1) ?? "";
}

export const isGetty = (fields: LineFields | undefined): boolean => programName(fields).endsWith("getty");

export const isEnabled = (fields: LineFields | undefined): boolean => fields !== undefined && fields.status !== "off";

export function deviceExists(name: string, facts: Facts): boolean | undefined {
  if (!facts.devices) return undefined;
  if (!name.includes("/")) return facts.devices.has(name);
  const found = facts.paths.get(`/dev/${name}`);
  return found && found !== "missing";
}

/** Whether init runs the line; undefined where its condition cannot be told from here. */
export function isActive(name: string, fields: LineFields | undefined, facts: Facts): boolean | undefined {
  if (fields?.status === "onifconsole") return facts.consoles?.includes(name);
  if (fields?.status === "onifexists") return deviceExists(name, facts);
  return fields?.status === "on";
}

export function effectOf({ name, before, after }: Change, { facts, dialect }: Situation): Effect {
  const [was, now] = [before?.fields, after?.fields];
  const [ran, runs] = [isActive(name, was, facts), isActive(name, now, facts)];
  if (ran === false) return runs === false ? "none" : "starts";
  if (runs === false) return "stops";
  const changed = (["command", "type", "window"] as const).filter((field) => was?.[field] !== now?.[field]);
  if (changed.some((field) => TRAITS[dialect].restartsOn.includes(field))) return "restarts";
  if (changed.length > 0) return "deferred";
  if (was?.status === now?.status || ran === runs) return "none";
  return runs ? "starts" : "stops";
}

/** Whether the `restart` option ends the old getty of this change. */
export function needsRestart(change: Change, situation: Situation): boolean {
  const idle = isGetty(change.before?.fields) && !situation.facts.sessions.has(change.name);
  return idle && situation.reload !== false && effectOf(change, situation) === "deferred";
}

/** ttyflags reads the running system's own file, so it is no use for a jail or an image. */
export function usesTtyflags({ dialect, running, reload }: Situation): boolean {
  return TRAITS[dialect].words.has("local") && running && reload !== false;
}
