import type { LineFields } from "../format/ttys/fields";
import type { Change } from "./change";
import { classBehaviour } from "./classes";
import { changesCommand, effectOf, isIdle } from "./effects";
import { deviceExists, isActive, isGetty, isGreeter } from "./init";
import { type Activity, activityOn, isBooting, pictureOf } from "./running";
import type { System } from "./system";
import { consolesOf, isScreen, isUnseenScreen, terminalOf } from "./terminals";
import { twinsOf } from "./whole-file";

/** How far a line can be trusted to let someone in, from least to most. */
enum Trust {
  None,
  /** It hangs on something that cannot be seen from here, such as a display or a modem's carrier. */
  Doubtful,
  /** It should, and watching it come up would show that. */
  Expected,
  Proven,
}

/** What a write does to the host's logins as a whole. */
export interface Logins {
  /** `swapped`: no proven login remains, but one of `successors` should come up. */
  readonly verdict: "kept" | "swapped" | "lost";
  /** The lines whose login the write ends or puts in doubt. */
  readonly given: readonly string[];
  readonly successors: readonly string[];
  /** Lines that are on, and why each is not counted. */
  readonly passedOver: ReadonlyMap<string, string>;
  /** Those of `given` that leave one of the kernel's consoles with no login. */
  readonly onConsole: readonly string[];
}

interface Standing {
  readonly trust: Trust;
  readonly doubt?: string;
}

const BY_ACTIVITY: Readonly<Record<Activity["kind"], Standing>> = {
  prompt: { trust: Trust.Proven },
  session: { trust: Trust.Proven },
  starting: { trust: Trust.Expected },
  carrier: { trust: Trust.Doubtful, doubt: "getty waits for a carrier" },
  stuck: { trust: Trust.None, doubt: "getty cannot open the port" },
  throttled: { trust: Trust.None, doubt: "its program keeps exiting" },
  nothing: { trust: Trust.None, doubt: "nothing runs there" },
  program: { trust: Trust.None },
};

export function judgeLogins(lines: readonly Change[], system: System): Logins {
  const rows = lines.map((line) => ({
    name: line.name,
    line,
    before: inItsPlace(line, "before", standingNow(line, system), lines, system),
    after: inItsPlace(line, "after", standingAfter(line, system), lines, system),
  }));
  const best = (some: typeof rows, side: "before" | "after"): Trust =>
    Math.max(Trust.None, ...some.map((row) => row[side].trust));
  const [before, after] = [best(rows, "before"), best(rows, "after")];
  const given = rows.filter(
    (row) => row.before.trust > Trust.None && row.after.trust < Trust.Proven && endsItsLogin(row.line, system),
  );
  const replaced = given.filter((row) => row.before.trust >= Trust.Expected);

  let verdict: Logins["verdict"] = "kept";
  if (after < Math.min(before, Trust.Expected)) verdict = "lost";
  else if (after === Trust.Expected && replaced.length > 0) verdict = "swapped";

  const seatOf = (name: string): string => {
    const terminal = terminalOf(name, system);
    return isScreen(terminal, system) ? "the screen" : terminal;
  };
  const consoles = consolesOf(system)?.map(seatOf) ?? [];
  const leavesConsole = ({ name, before: was }: (typeof rows)[number]): boolean => {
    const others = rows.filter((row) => seatOf(row.name) === seatOf(name));
    return consoles.includes(seatOf(name)) && was.trust >= Trust.Expected && best(others, "after") < Trust.Expected;
  };
  const expected = rows.filter((row) => row.after.trust === Trust.Expected);
  // A line whose getty is older than an earlier edit is restarted to be tried only if there is no other.
  const inThisWrite = expected.filter(
    ({ line }) => effectOf(line, system) !== "deferred" || endsItsLogin(line, system),
  );
  const doubted = rows.filter((row) => isActive(row.name, row.line.after?.fields, system.facts));
  return {
    verdict,
    given: (verdict === "swapped" ? replaced : given).map((row) => row.name),
    successors: (inThisWrite.length > 0 ? inThisWrite : expected).map((row) => row.name),
    passedOver: new Map(doubted.flatMap(({ name, after: { doubt } }) => (doubt ? [[name, doubt]] : []))),
    onConsole: given.filter(leavesConsole).map((row) => row.name),
  };
}

export function provenLogins(lines: readonly Change[], system: System): string[] {
  const trust = (line: Change): Trust => inItsPlace(line, "before", standingNow(line, system), lines, system).trust;
  return lines.filter((line) => trust(line) === Trust.Proven).map(({ name }) => name);
}

function endsItsLogin(line: Change, system: System): boolean {
  const effect = effectOf(line, system);
  const [was, now] = [line.before?.fields, line.after?.fields];
  return effect === "stops" || effect === "restarts" || was?.command !== now?.command || was?.status !== now?.status;
}

/** What the file alone promises. */
function standingOnPaper(name: string, fields: LineFields | undefined, { facts }: System): Standing {
  const active = isActive(name, fields, facts);
  if (active === false || !(isGetty(fields) || isGreeter(fields))) return { trust: Trust.None };
  if (isGetty(fields) && (deviceExists(name, facts) === false || facts.withoutHardware?.has(name)))
    return { trust: Trust.None, doubt: "there is no such device" };
  return { trust: active ? Trust.Proven : Trust.Doubtful };
}

function standingNow({ name, before }: Change, system: System): Standing {
  const activity = activityOn(name, system);
  if (activity?.kind === "program" && isGreeter(before?.fields)) return { trust: Trust.Proven };
  if (activity) return BY_ACTIVITY[activity.kind];
  const onPaper = standingOnPaper(name, before?.fields, system);
  return pictureOf(system) ? atMost(onPaper, Trust.Doubtful, "its program is not to be seen") : onPaper;
}

function standingAfter(line: Change, system: System): Standing {
  const { name } = line;
  const [was, now] = [line.before?.fields, line.after?.fields];
  const effect = effectOf(line, system);
  const isNew = effect === "starts" || changesCommand(line, system);
  const onPaper = standingOnPaper(name, now, system);
  if (isActive(name, now, system.facts) === false) return onPaper;
  // A restart of the same command is no swap.
  if (!isNew) return effect === "stops" || !pictureOf(system) ? onPaper : standingNow(line, system);

  if (classBehaviour(now, system).broken) return { trust: Trust.None, doubt: "its class does not work" };
  // With no reload, or nothing to watch, a new login can only be taken on trust.
  if (system.reload === false || !system.facts.children) return onPaper;
  if (isBooting(system)) return atMost(onPaper, Trust.Doubtful, "it cannot be tried until /etc/rc has finished");
  if (effect === "deferred" && !isIdle(line, system))
    return atMost(onPaper, Trust.Doubtful, "its new command cannot be tried while the line is in use");
  // OpenBSD's init has tried this line before, and dropped it.
  if (effect === "starts" && system.dialect === "openbsd" && was?.status === "on") return BY_ACTIVITY.nothing;
  return atMost(onPaper, Trust.Expected);
}

function inItsPlace(
  line: Change,
  side: "before" | "after",
  found: Standing,
  lines: readonly Change[],
  system: System,
): Standing {
  const { name } = line;
  // Before the search for twins, which would otherwise run for each of OpenBSD's thousand pty lines.
  if (found.trust === Trust.None && found !== BY_ACTIVITY.stuck) return found;
  // Of two gettys on a terminal, one may have it and be deaf, and the other lack it. Only a restart shows either to work.
  const shared = side === "after" && pictureOf(system) && twinsOf(name, lines, "before", system).length > 0;
  const isRevived = shared && found === BY_ACTIVITY.stuck;
  const standing = isRevived ? BY_ACTIVITY.starting : found;
  if (standing.trust === Trust.None) return standing;
  if (classBehaviour(line[side]?.fields, system).replacesLogin)
    return atMost(standing, Trust.Doubtful, "its class runs something other than login");
  if (isUnseenScreen(name, system))
    return atMost(standing, Trust.Doubtful, "no screen is the kernel's console, so there may be none");
  return shared ? atMost(standing, Trust.Expected) : standing;
}

function atMost(standing: Standing, trust: Trust, doubt?: string): Standing {
  return standing.trust > trust ? { trust, doubt } : standing;
}
