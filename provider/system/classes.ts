import type { GuardCode } from "../declaration/guard-codes";
import type { Capabilities } from "../format/gettytab/capabilities";
import { describeFault } from "../format/gettytab/diagnostics";
import { ClassTable } from "../format/gettytab/table";
import { nearestHint } from "../format/nearest";
import type { Raw } from "../format/text";
import type { LineFields } from "../format/ttys/fields";
import { gettyClassOf } from "../format/ttys/getty-command";
import { accountNamed, refusesLogins } from "./accounts";
import { LOGIN } from "./harmless";
import type { Facts, System } from "./system";

/** Why getty cannot work with a class. `cause` names the class, and has no full stop. */
export interface Breakage {
  readonly code: GuardCode;
  readonly cause: string;
  readonly remedy: string;
  /** getty cannot read the class at all. Otherwise it reads it, and fails at what the class says. */
  readonly dropped?: boolean;
}

/** What getty does with a class. Where the host's gettytab could not be read, only the stock names tell anything. */
export interface ClassConduct {
  readonly breakage?: Breakage;
  /** It logs someone in with no password, at once or after a break. */
  readonly autologin: boolean;
  /** It runs something other than login(1), such as a greeter. */
  readonly replacesLogin: boolean;
  readonly capabilities: Capabilities;
  /** Those of each class that getty can move on to, with its own first. */
  readonly cycle: readonly Capabilities[];
  /** Every name of the entries that all this rests on. */
  readonly chain: readonly string[];
}

const tables = new WeakMap<Facts, ClassTable>();

export function classesOn({ facts, dialect }: System): ClassTable | undefined {
  if (facts.gettytab === undefined) return undefined;
  const known = tables.get(facts);
  const table = known?.dialect === dialect ? known : new ClassTable(facts.gettytab, dialect);
  tables.set(facts, table);
  return table;
}

/** The same host, once its gettytab has this content. */
export function withGettytab<S extends System>(system: S, gettytab: Raw): S {
  return gettytab === system.facts.gettytab ? system : { ...system, facts: { ...system.facts, gettytab } };
}

export function conductOf(name: string, system: System): ClassConduct {
  const table = classesOn(system);
  if (!table)
    return {
      autologin: name === "autologin" || name.startsWith("al."),
      replacesLogin: false,
      capabilities: {},
      cycle: [],
      chain: [],
    };

  const { capabilities } = table.resolve(name);
  // A break on the line moves getty on to the class in `nx=`.
  const reachable = new Set([name]);
  const chain = new Set<string>();
  let autologin = false;
  for (const each of reachable) {
    const { capabilities: next, chain: drawnOn } = table.resolve(each);
    for (const link of drawnOn) chain.add(link);
    autologin ||= Boolean(next.al) && !replacesLogin(next);
    if (typeof next.nx === "string" && next.nx !== "") reachable.add(next.nx);
  }
  const fault = unreadable(name, table) ?? unusable(name, capabilities, system.facts);
  const isSecret = [...chain].some((link) => system.facts.secretClasses?.has(link));
  const breakage =
    fault && isSecret
      ? { ...fault, cause: `the class \`${name}\` holds a secret, and does not work`, remedy: "Check it." }
      : fault;
  const cycle = [...reachable].map((each) => table.resolve(each).capabilities);
  return { breakage, autologin, replacesLogin: replacesLogin(capabilities), capabilities, cycle, chain: [...chain] };
}

function replacesLogin({ lo = LOGIN, pl, pp }: Capabilities): boolean {
  return lo !== LOGIN || Boolean(pl && pp);
}

function unreadable(name: string, table: ClassTable): Breakage | undefined {
  const fault = table.faultOf(name);
  if (!fault) return undefined;
  const hint = (wanted: string): string =>
    nearestHint(wanted, table.names).trim() || `Declare \`${wanted}\`, or use another class.`;
  if (fault.kind === "missing")
    return {
      code: "unknown-class",
      cause: `/etc/gettytab has no class \`${name}\``,
      remedy: hint(name),
      dropped: true,
    };
  const cause = `the class \`${name}\` ${describeFault(fault)}`;
  return fault.kind === "loop"
    ? { code: "broken-class", cause, remedy: "Remove one `tc=`.", dropped: true }
    : { code: "unknown-class", cause, remedy: hint(fault.included), dropped: true };
}

function unusable(name: string, { al, lo, nn }: Capabilities, facts: Facts): Breakage | undefined {
  if (typeof al === "string" && !nn && (al.startsWith("-") || !/[A-Za-z0-9]/.test(al))) {
    const cause = `\`al\` in the class \`${name}\` is not a user's name`;
    return { code: "broken-class", cause, remedy: "Name a user, or remove it." };
  }
  const user = accountNamed(al, facts);
  if (user && refusesLogins(user) && (lo ?? LOGIN) === LOGIN) {
    const cause = `the class \`${name}\` logs in ${user.name}, who has no shell`;
    return { code: "broken-class", cause, remedy: "Name another user in `al`, or remove it." };
  }
  if (typeof lo !== "string" || lo === LOGIN) return undefined;
  const subject = `\`${lo}\`, the login program of the class \`${name}\`,`;
  if (!lo.startsWith("/"))
    return {
      code: "relative-program",
      cause: `${subject} is not an absolute path`,
      remedy: "getty does not search: give the full path.",
    };
  const found = facts.paths.get(lo);
  if (found === undefined || found === "program") return undefined;
  return {
    code: "missing-program",
    cause: `${subject} ${found === "missing" ? "does not exist" : "is not executable"}`,
    remedy: /[ \t]/.test(lo)
      ? "`lo` takes no arguments: put them in a script."
      : "Install it first, or correct the path.",
  };
}

/** Undefined for a line that does not run the system's getty with a class. */
export function conductOfLine(fields: LineFields | undefined, system: System): ClassConduct | undefined {
  const name = gettyClassOf(fields?.command, system.dialect);
  return name === undefined ? undefined : conductOf(name, system);
}

/** The user whom a line's getty logs in at once, with no password. */
export function autologinOf(fields: LineFields | undefined, system: System): string | undefined {
  const conduct = conductOfLine(fields, system);
  return conduct?.autologin && conduct.capabilities.al ? String(conduct.capabilities.al) : undefined;
}

/** Such a line gives root a shell whether or not it is `secure`. */
export function logsInRoot(fields: LineFields | undefined, system: System): boolean {
  return accountNamed(autologinOf(fields, system), system.facts)?.isRoot ?? false;
}

/** Whether getty carries on with `default` alone. FreeBSD's is meant to, but exits wherever syslogd runs. */
export function survives({ dropped }: Breakage, { dialect }: System): boolean {
  return dropped === true && !dialect.startsWith("freebsd") && dialect !== "dragonfly";
}
