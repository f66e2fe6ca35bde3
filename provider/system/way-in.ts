/** A way in is all that a person needs for a shell without the network: a terminal, its line, a class and an account. */
import { TRAITS } from "../format/dialects";
import type { Capabilities } from "../format/gettytab/capabilities";
import type { LineFields } from "../format/ttys/fields";
import { gettyArgumentProblem } from "../format/ttys/getty-command";
import { accountProblem } from "./accounts";
import { autologinOf, type ClassConduct, classesOn, conductOfLine, survives } from "./classes";
import { partsOfClass, partsOfLine, untriableAmong } from "./harmless";
import { argumentsOf, deviceExists, isActive, isGetty, isGreeter } from "./init";
import { asShown } from "./running";
import type { System } from "./system";
import { callsOutOnConsole, isScreen, isUnseenScreen, portOf } from "./terminals";

/** How far a line can be trusted to let someone in, from least to most. */
export enum Trust {
  None,
  /** It hangs on something that cannot be seen from here, such as a display or flow control. */
  Doubtful,
  /** It should, and watching its getty start would show that. */
  Triable,
  /** It runs now, and what init and getty would start next from the files is the same. */
  Proven,
}

export interface Standing {
  readonly trust: Trust;
  /** Why it is trusted no more, to follow "as". */
  readonly doubt?: string;
}

export interface WayIn extends Standing {
  /** Equal for two ways that differ only in what is harmless. */
  readonly parts: string;
  /** What the far end of a serial line has to be set to. */
  readonly settings?: string;
  /** Its class asks for a speed that not every port has, which only a trial can settle. */
  readonly hasRareSpeed?: boolean;
  /** Why nobody would get a shell, though the line offers a login. */
  readonly noAccount?: string;
}

const COMMON_SPEEDS = [0, 300, 1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200];

export const atMost = <S extends Standing>(standing: S, limit: Standing): S =>
  standing.trust > limit.trust ? { ...standing, ...limit } : standing;

export const none = (doubt: string): Standing => ({ trust: Trust.None, doubt });
export const doubtful = (doubt: string): Standing => ({ trust: Trust.Doubtful, doubt });

/** What the files promise of a line. `rivals` are the other lines that are on for the same port. */
export function onPaper(
  name: string,
  fields: LineFields | undefined,
  rivals: readonly string[],
  system: System,
): WayIn {
  const isOffered = isGetty(fields) || (isGreeter(fields) && isScreen(name, system));
  if (!fields || !isOffered || isActive(name, fields, system.facts) === false) return { trust: Trust.None, parts: "" };

  const conduct = conductOfLine(fields, system);
  const line = partsOfLine({ ...fields, command: asShown(fields.command) });
  const classes = conduct?.cycle.map((capabilities) => partsOfClass(capabilities, system.dialect)) ?? [];
  const untriable = untriableIn(fields, system);
  const limits = [
    obstacleTo(name, fields, system),
    conduct
      ? limitOfClass(conduct, system)
      : isGetty(fields) && doubtful("what its own kind of getty does is not known"),
    rivals.length > 0 && doubtful(`${rivals.join(", ")} is on for the same terminal, and two gettys fight over it`),
    isUnseenScreen(name, system) && doubtful("no screen is the kernel's console, so there may be none"),
    callsOutOnConsole(name, system) && doubtful("the console's call-out node is busy whenever the console is open"),
    untriable && doubtful(untriable),
    isActive(name, fields, system.facts) === undefined && doubtful("its condition cannot be told from here"),
  ].filter((limit) => typeof limit === "object");
  const standing = limits.reduce(atMost, { trust: Trust.Triable });
  return {
    ...standing,
    parts: JSON.stringify([line, classes, rivals, standing.trust]),
    settings: conduct && !isScreen(portOf(name, system), system) ? settingsOf(conduct.capabilities) : undefined,
    hasRareSpeed: ["sp", "is", "os"].some((key) => !COMMON_SPEEDS.includes(Number(conduct?.capabilities[key] ?? 0))),
    noAccount: accountProblem(fields.secure || isGreeter(fields), autologinOf(fields, system), system.facts),
  };
}

/** Why watching the line's getty would show nothing, if it would not. */
export function untriableIn(fields: LineFields, system: System): string | undefined {
  const classes = conductOfLine(fields, system)?.cycle.flatMap((each) => partsOfClass(each, system.dialect)) ?? [];
  const keys = isGetty(fields) ? untriableAmong(partsOfLine(fields), classes).map((key) => `\`${key}\``) : [];
  return keys.length > 0 ? `with ${keys.join(", ")}, getty looks healthy even where nobody can log in` : undefined;
}

function obstacleTo(name: string, fields: LineFields, { facts, dialect }: System): Standing | undefined {
  const [program = ""] = argumentsOf(fields.command);
  if (!program.startsWith("/") || (facts.paths.get(program) ?? "program") !== "program")
    return none("its program cannot be run");
  if (gettyArgumentProblem(name, fields.command, TRAITS[dialect])) return none("its getty has the wrong arguments");
  const isMissing = deviceExists(name, facts) === false || facts.withoutHardware?.has(name);
  return isGetty(fields) && isMissing ? none("there is no such device") : undefined;
}

function limitOfClass({ breakage, replacesLogin }: ClassConduct, system: System): Standing | undefined {
  if (breakage) return (survives(breakage, system) ? doubtful : none)(breakage.cause);
  if (classesOn(system)?.faultOf("default")) return doubtful("/etc/gettytab has no sound class `default`");
  return replacesLogin ? doubtful("its class runs something other than login") : undefined;
}

function settingsOf({ sp, is, os, np, ap, op, ep }: Capabilities): string {
  const [input, output] = [is || sp, os || sp].map((speed) => (speed ? `${speed} baud` : "the port's own speed"));
  const parity = np ? "no" : ap || (op && ep) ? "any" : op ? "odd" : "even";
  return `${input === output ? input : `${input} in and ${output} out`} with ${parity} parity`;
}
