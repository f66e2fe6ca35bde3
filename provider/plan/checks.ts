import { TRAITS } from "../format/dialects";
import type { LineFields } from "../format/ttys/fields";
import { parseLines } from "../format/ttys/line";
import { autologinOf, withGettytab } from "../system/classes";
import { effectOf, hangsUp, isRestarted } from "../system/effects";
import { isActive, isEnabled, isGetty, opensDevice } from "../system/init";
import { activityOn, asShown, attendedTerminals, fieldsByName, isGettyProcess, pictureOf } from "../system/running";
import type { System } from "../system/system";
import { mayLackHardware, portOf, terminalOf } from "../system/terminals";
import { canReload, isBsd } from "./guards/host";
import { linesToVerify } from "./guards/verify";
import type { Outcome } from "./outcome";
import type { Plan } from "./planner";
import type { Situation } from "./situation";
import { NO_TRIAL, type Trial, type Watched } from "./trial";

/** What the host makes sure of around a write. It does so by itself, so none of it hangs on the connection. */
export interface Checks extends Trial {
  /** Ports to open first, in case there is no hardware. */
  readonly probed: readonly string[];
  /** Terminals where nobody was logged in. If someone is by now, the guards must judge again. */
  readonly idle: readonly string[];
  /** The sessions that the report says are hung up, by process id. */
  readonly evicted: readonly number[];
}

export const NO_CHECKS: Checks = { ...NO_TRIAL, probed: [], idle: [], evicted: [] };

/** The script takes each list as words. A name with a blank is no terminal's, and `-` is its word for none. */
const asWords = (names: readonly string[]): string[] =>
  [...new Set(names)].filter((name) => /^[^\s\0]+$/.test(name) && name !== "-");

/** The host once it has the plan's file. */
export function systemAfter(situation: Situation, { content }: Pick<Plan, "content">): System {
  if (situation.subject === "gettytab") return withGettytab(situation, content);
  return content === situation.content
    ? situation
    : { ...situation, lines: parseLines(content, TRAITS[situation.dialect]) };
}

export function checksOf(situation: Situation, plan: Plan, after: System): Checks {
  const outcomes = plan.outcomes.filter((outcome) => !outcome.error);
  const probed = asWords(outcomes.flatMap((outcome) => portsToProbe(outcome, situation)));
  if (!canReload(situation)) return { ...NO_CHECKS, probed };

  const changes = outcomes.flatMap((outcome) => outcome.changes);
  const watched = [
    ...watching(
      outcomes.flatMap((outcome) => linesToVerify(outcome, situation)),
      "each",
      after,
    ),
    ...watching(
      changes.flatMap(({ successors = [] }) => successors),
      "one",
      after,
    ),
  ];
  if (!pictureOf(situation)) return { ...NO_CHECKS, probed, watched };

  const having = (effect: string): string[] =>
    asWords(changes.filter((change) => effectOf(change, situation) === effect).map(({ name }) => name));
  const [starting, stopping, renewed] = [having("starts"), having("stops"), having("restarts")];
  const restarted = outcomes.flatMap((outcome) => restartsOf(outcome, situation));
  const ending = [...stopping, ...renewed, ...restarted];
  const shared = sharingPorts([...starting, ...ending], situation, after);
  const terminalsOf = (names: readonly string[]): string[] => asWords(names.map((name) => terminalOf(name, situation)));
  const occupied = situation.facts.children?.filter((child) => !child.asksPassword && !isGettyProcess(child));
  const coming = fieldsByName(after.lines);
  const isUnattended = (name: string): boolean =>
    activityOn(name, situation)?.kind === "autologin" || autologinOf(coming.get(name), after) !== undefined;

  const replaced = changes.flatMap((change) => change.replaced ?? []);
  const working = (replaced.length > 0 ? replaced : [...ending, ...shared]).filter((name) =>
    ["prompt", "password", "session", "autologin"].includes(activityOn(name, situation)?.kind ?? ""),
  );
  return {
    probed,
    idle: terminalsOf(ending).filter((terminal) => !occupied?.some((child) => child.terminal === terminal)),
    evicted: changes.flatMap(
      (change) => (hangsUp(change, situation) && activityOn(change.name, situation)?.process?.pid) || [],
    ),
    unattended: terminalsOf([...starting, ...ending].filter(isUnattended)).filter(
      (each) => !attendedTerminals(situation).includes(each),
    ),
    starting,
    stopping,
    renewed,
    shared,
    programs: restarted.filter((name) => !isGetty(coming.get(name))),
    watched,
    restored: watched.length > 0 ? watching(working, "one", situation) : [],
  };
}

/** The lines whose idle getty a request has ended. */
export function restartsOf({ request, changes }: Outcome, situation: Situation): string[] {
  return asWords(
    changes.flatMap((change) => [
      ...(isRestarted(change, situation, request) ? [change.name] : []),
      ...(change.mustRestart ?? []),
    ]),
  );
}

/** All the lines of each port that one of these is on, where it has more than one before or after the write. */
function sharingPorts(names: readonly string[], before: System, after: System): string[] {
  if (names.length === 0) return [];
  const active = asWords([
    ...(pictureOf(before)?.lines.keys() ?? []),
    ...[before, after].flatMap(({ lines }) =>
      [...fieldsByName(lines)].flatMap(([name, fields]) => (isActive(name, fields, before.facts) ? [name] : [])),
    ),
  ]);
  return [...new Set(names.map((name) => portOf(name, before)))].flatMap((port) => {
    const lines = active.filter((name) => portOf(name, before) === port);
    return lines.length > 1 ? lines : [];
  });
}

function portsToProbe({ request, changes }: Outcome, situation: Situation): string[] {
  const { facts } = situation;
  if (!facts.isRoot || !isBsd(facts) || request.allow?.includes("missing-device")) return [];
  return changes
    .filter(({ givenBack, undeclared, before }) => !givenBack && !undeclared && !isEnabled(before?.fields))
    .filter(({ name, after }) => opensDevice(after?.fields, situation) && mayLackHardware(name, situation))
    .map(({ name }) => name)
    .filter((name) => !facts.withoutHardware?.has(name));
}

function watching(names: readonly string[], need: Watched["need"], system: System): Watched[] {
  const file = names.length > 0 ? fieldsByName(system.lines) : undefined;
  return asWords(names).map((name) => {
    const fields = file?.get(name);
    // ps writes other characters in escapes of its own.
    const argument = (isGetty(fields) && /(?:^| )([\w./+-]+)$/.exec(asShown(fields?.command))?.[1]) || "*";
    return { name, terminal: terminalOf(name, system), argument, proof: proofFor(fields, need, system), need };
  });
}

function proofFor(fields: LineFields | undefined, need: Watched["need"], { facts }: System): Watched["proof"] {
  if (!facts.children) return "named";
  // A three-wire cable never raises the carrier, so a wait for one is no proof of the last login.
  return isGetty(fields) ? (need === "one" ? "prompt" : "getty") : "program";
}
