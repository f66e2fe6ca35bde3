import { TRAITS } from "../format/dialects";
import type { LineFields } from "../format/ttys/fields";
import { parseLines } from "../format/ttys/line";
import type { Change } from "../system/change";
import { changesCommand, effectOf, hangsUp, isRestarted } from "../system/effects";
import { isActive, isEnabled, isGetty, opensDevice } from "../system/init";
import { fieldsByName, pictureOf } from "../system/running";
import { mayLackHardware, terminalOf } from "../system/terminals";
import { everyLine, twinsOf } from "../system/whole-file";
import { canReload, isBsd } from "./guards/host";
import type { Outcome } from "./outcome";
import type { Plan } from "./planner";
import type { Situation } from "./situation";

/** A line that the host watches come up. */
export interface Watched {
  readonly name: string;
  readonly terminal: string;
  /**
   * `prompt`: getty has its terminal. `getty`: that, or it waits for a carrier. `program`: it stays up under init.
   * `named`, where init's children cannot be seen: some process that names the line stays up.
   */
  readonly proof: "prompt" | "getty" | "program" | "named";
  /** `each` must come up. Of those with `one`, any one will do. */
  readonly need: "each" | "one";
}

/** What the host makes sure of around a write. It does so by itself, so none of it hangs on the connection. */
export interface Checks {
  /** Ports to open first, in case there is no hardware. */
  readonly probed: readonly string[];
  /** Terminals that were seen empty. If someone has logged in since, the guards must judge again. */
  readonly idle: readonly string[];
  /** Terminals whose session is to be hung up. FreeBSD's login ignores a HUP at its password prompt, and would still let someone in. */
  readonly evicted: readonly string[];
  /** The lines that init starts, stops and restarts. A child that init is throttling does neither of the last two. */
  readonly starting: readonly string[];
  readonly stopping: readonly string[];
  readonly renewed: readonly string[];
  /** Lines on one terminal, where a getty is about to end. The youngest must go first, or NetBSD can panic. */
  readonly shared: readonly string[];
  readonly watched: readonly Watched[];
}

export const NO_CHECKS: Checks = {
  probed: [],
  idle: [],
  evicted: [],
  starting: [],
  stopping: [],
  renewed: [],
  shared: [],
  watched: [],
};

/** The script takes each list as words. A name with a blank is no terminal's, and `-` is its word for none. */
const asWords = (names: readonly string[]): string[] =>
  [...new Set(names)].filter((name) => /^[^\s\0]+$/.test(name) && name !== "-");

export function checksOf(situation: Situation, plan: Plan): Checks {
  const outcomes = plan.outcomes.filter((outcome) => !outcome.error);
  const probed = asWords(outcomes.flatMap((outcome) => portsToProbe(outcome, situation)));
  if (!canReload(situation)) return { ...NO_CHECKS, probed };

  const watched = watchedLines(outcomes, situation, plan);
  if (!pictureOf(situation)) return { ...NO_CHECKS, probed, watched };
  const changes = outcomes.flatMap((outcome) => outcome.changes);
  const having = (effect: string): string[] =>
    asWords(changes.filter((change) => effectOf(change, situation) === effect).map(({ name }) => name));
  const [stopping, renewed] = [having("stops"), having("restarts")];
  const restarted = outcomes.flatMap((outcome) => restartsOf(outcome, situation));
  const ending = [...stopping, ...renewed, ...restarted];
  const inUse = situation.facts.children?.filter(({ command }) => !/^(\S+ )?\/\S*getty /.test(command));
  const idle = ending
    .map((name) => terminalOf(name, situation))
    .filter((terminal) => !inUse?.some((child) => child.terminal === terminal));
  const lines = ending.length > 0 ? everyLine(situation, situation.lines) : [];
  const shared = ending.flatMap((name) => {
    const twins = twinsOf(name, lines, "before", situation).map((twin) => twin.name);
    return twins.length > 0 ? [name, ...twins] : [];
  });
  const evicted = changes.filter((change) => hangsUp(change, situation)).map(({ name }) => terminalOf(name, situation));
  return {
    probed,
    idle: asWords(idle),
    evicted: asWords(evicted),
    starting: having("starts"),
    stopping,
    renewed,
    shared: asWords(shared),
    watched,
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

function portsToProbe({ request, changes }: Outcome, situation: Situation): string[] {
  const { facts } = situation;
  if (!facts.isRoot || !isBsd(facts) || request.allow?.includes("missing-device")) return [];
  return changes
    .filter(({ givenBack, undeclared, before }) => !givenBack && !undeclared && !isEnabled(before?.fields))
    .filter(({ name, after }) => opensDevice(after?.fields, situation) && mayLackHardware(name, situation))
    .map(({ name }) => name)
    .filter((name) => !facts.withoutHardware?.has(name));
}

/** The lines that a request with `verify` starts or restarts. */
export function linesToVerify({ request, changes }: Outcome, situation: Situation): string[] {
  const isNew = (change: Change): boolean => {
    const effect = effectOf(change, situation);
    // A line that was dead already is tried again by any reload, and is no fault of a new comment.
    const asked = change.before?.fields?.status !== change.after?.fields?.status || changesCommand(change, situation);
    return effect === "restarts" || (effect === "starts" && asked) || isRestarted(change, situation, request);
  };
  const own = changes.filter(({ givenBack, undeclared }) => request.verify && !givenBack && !undeclared);
  if (situation.subject === "gettytab") return own.flatMap(({ mustRestart = [] }) => mustRestart);
  return own
    .filter((change) => isNew(change) && isActive(change.name, change.after?.fields, situation.facts))
    .map(({ name }) => name);
}

function watchedLines(outcomes: readonly Outcome[], situation: Situation, plan: Plan): Watched[] {
  const verified = asWords(outcomes.flatMap((outcome) => linesToVerify(outcome, situation)));
  const successors = asWords(outcomes.flatMap(({ changes }) => changes.flatMap((change) => change.successors ?? [])));
  if (verified.length + successors.length === 0) return [];

  const lines = situation.subject === "ttys" ? parseLines(plan.content, TRAITS[situation.dialect]) : situation.lines;
  const file: ReadonlyMap<string, LineFields> = fieldsByName(lines);
  const watch = (name: string, need: Watched["need"]): Watched => {
    let proof: Watched["proof"] = "program";
    if (!situation.facts.children) proof = "named";
    // A three-wire cable never raises the carrier, so a wait for one is no proof of the last login.
    else if (isGetty(file.get(name))) proof = need === "one" ? "prompt" : "getty";
    return { name, terminal: terminalOf(name, situation), proof, need };
  };
  return [...verified.map((name) => watch(name, "each")), ...successors.map((name) => watch(name, "one"))];
}
