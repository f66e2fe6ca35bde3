/** The one rule: a write goes ahead if a proven way in stays as it is, or if a new one can be tried and undone. */
import { isDeepStrictEqual } from "node:util";
import { hidesAccounts } from "./accounts";
import type { Change } from "./change";
import { conductOfLine } from "./classes";
import { effectOf, isIdle, isRestarted } from "./effects";
import { altersRespawn, type CurrentWay, currentWays, mayNotStart, OUTDATED, waysOnPaper, whyUnseen } from "./proof";
import { activityOn, pictureOf } from "./running";
import type { System } from "./system";
import { consolesOf, isUnseenScreen, portOf, seatOf } from "./terminals";
import { atMost, doubtful, none, type Standing, Trust, type WayIn } from "./way-in";
import { everyLine } from "./whole-file";

/** What a write does to the host's ways in as a whole. */
export interface Verdict {
  /**
   * `swapped`: no proven way in stays, but one of `successors` should come up. Where nothing runs, as in an image, a new
   * way in is taken on trust, and the result is `kept`.
   */
  readonly result: "kept" | "swapped" | "lost";
  /** The lines whose way in the write ends or changes. */
  readonly given: readonly string[];
  /** Those of `given` with an edit that init has not read. */
  readonly byHand: readonly string[];
  readonly successors: readonly string[];
  /** Those of `successors` that the reload would leave running. */
  readonly toRestart: readonly string[];
  /** Successors that take over a port at another speed or parity. */
  readonly retuned: readonly { readonly name: string; readonly from: string; readonly to: string }[];
  /** Lines that are on afterwards, and why each is not counted. */
  readonly passedOver: ReadonlyMap<string, string>;
  /** Those of `given` that leave one of the kernel's consoles with no login. */
  readonly onConsole: readonly string[];
  /** The accounts that can be seen would have made it `lost`, for this reason. */
  readonly accountDoubt?: string;
}

/** One line on both sides of the write. */
interface Row {
  readonly name: string;
  readonly line: Change;
  readonly now: CurrentWay;
  readonly after: WayIn;
  /** The write starts the line's process, or starts it anew. */
  readonly starts: boolean;
  /** The write changes the way in, or ends a process that may not come back. */
  readonly changes: boolean;
}

const NO_WAY: WayIn = { trust: Trust.None, parts: "" };

/** `after` has the files as the write leaves them. `restart`: idle gettys whose line or class changes are ended. */
export function judgeWrite(before: System, after: System, restart: boolean): Verdict {
  const rows = before.facts.isJail ? [] : rowsOf(before, after, restart);
  // A host where nobody has a password has lost nothing by this write, and its gettys are still worth keeping.
  if (!rows.some(({ now }) => now.trust > Trust.None && !now.noAccount && !isUnseenScreen(now.name, before)))
    return verdictOn(rows, before);
  const withAccount = <W extends WayIn>(way: W): W => (way.noAccount ? atMost(way, none(way.noAccount)) : way);
  const verdict = verdictOn(
    rows.map((row) => {
      // login reads `secure` each time, so a line that gains an account needs no trial for that.
      if (!row.after.noAccount) return row.after.trust === Trust.None ? { ...row, now: withAccount(row.now) } : row;
      return {
        ...row,
        now: withAccount(row.now),
        after: withAccount(row.after),
        changes: row.changes || !row.now.noAccount,
      };
    }),
    before,
  );
  if (verdict.result !== "lost" || !hidesAccounts(before.facts)) return verdict;
  const lenient = verdictOn(rows, before);
  const accountDoubt = rows.find(({ after: way }) => way.trust > Trust.None && way.noAccount)?.after.noAccount;
  return lenient.result === "lost"
    ? lenient
    : { ...lenient, given: [...new Set([...verdict.given, ...lenient.given])], accountDoubt };
}

function rowsOf(before: System, after: System, restart: boolean): Row[] {
  const current = new Map(currentWays(before).map((way) => [way.name, way]));
  const coming = waysOnPaper(after);
  const reloads = before.reload !== false && before.subject === "ttys";
  const lines = everyLine(before, after.lines).filter(({ name }) => current.has(name) || coming.has(name));
  const starting = lines.filter((line) => reloads && effectOf(line, before) === "starts").map(({ name }) => name);
  return lines.map((line): Row => {
    const { name } = line;
    const now = current.get(name) ?? { ...NO_WAY, name, next: NO_WAY, byHand: false };
    const way = coming.get(name) ?? NO_WAY;
    const effect = reloads ? effectOf(line, before) : "none";
    const [oldClass, newClass] = [before, after].map((side) => conductOfLine(line.after?.fields, side)?.capabilities);
    const renewed =
      effect === "restarts" ||
      isRestarted(line, before, { restart }) ||
      (restart && before.reload !== false && !isDeepStrictEqual(oldClass, newClass) && isIdle(line, before));
    const differs =
      now.byHand && reloads
        ? way.parts !== now.parts || (now.parts === now.next.parts && mayNotStart(way))
        : // What would not have started again cannot be made worse.
          way.parts !== now.next.parts && now.next.trust > Trust.None;
    const getsRival = starting.some((other) => other !== name && portOf(other, before) === portOf(name, before));
    const isRisked = renewed && now.trust < Trust.Proven && !now.isCurrent;
    const isUndermined = !differs && altersRespawn(now, before, after);
    const changes = differs || effect === "stops" || getsRival || isRisked || isUndermined;
    return {
      name,
      line,
      now: isUndermined ? { ...now, byHand: true, trust: Math.min(now.trust, Trust.Triable) } : now,
      after: way,
      starts: renewed || effect === "starts",
      changes,
    };
  });
}

function verdictOn(rows: readonly Row[], system: System): Verdict {
  const ways = rows.filter(({ now }) => now.trust > Trust.None);
  const staying = ways.filter(({ changes }) => !changes);
  const given = ways.filter((row) => row.changes && !isSpare(row, ways, system));
  const namesOf = (some: readonly Row[]): string[] => some.map(({ name }) => name);
  const kept: Verdict = {
    result: "kept",
    given: namesOf(given),
    byHand: namesOf(given.filter(({ now }) => now.byHand)),
    successors: [],
    toRestart: [],
    retuned: [],
    passedOver: new Map(rows.flatMap(({ name, after }) => (after.doubt ? [[name, after.doubt]] : []))),
    onConsole: namesOf(given.filter((row) => leavesConsole(row, rows, system))),
  };
  if (given.length === 0 || staying.some(({ now }) => now.trust === Trust.Proven)) return kept;

  // Putting the file back brings back no process that the file does not describe.
  const canUndo =
    given.some(({ now }) => now.trust === Trust.Proven) ||
    !given.some(({ now }) => now.byHand || now.next.trust === Trust.None || (isOutdated(now) && mayNotStart(now.next)));
  const prospects = rows.map((row) => ({ row, ...prospectOf(row, canUndo, system) }));
  const triable = prospects.filter(({ trust }) => trust === Trust.Triable).map(({ row }) => row);
  if (triable.length === 0) {
    const passedOver = new Map(prospects.flatMap(({ row, doubt }) => (doubt ? [[row.name, doubt]] : [])));
    return { ...kept, result: "lost", passedOver };
  }
  const successors = fewest(triable, system);
  const retuned = successors.flatMap(({ name, after: { settings: to } }) => {
    const from = given.find((row) => seatOf(row.name, system) === seatOf(name, system))?.now.settings;
    return from && to && from !== to ? [{ name, from, to }] : [];
  });
  if (!pictureOf(system)) return { ...kept, retuned };
  const toRestart = successors.filter((row) => !comesUpAnyway(row, system));
  return { ...kept, result: "swapped", retuned, successors: namesOf(successors), toRestart: namesOf(toRestart) };
}

/** It works now, on what the files used to say. */
const isOutdated = ({ doubt }: CurrentWay): boolean => doubt === OUTDATED;

/** A screen is no loss if there may be none, or if one just like it stays. */
function isSpare({ name, now }: Row, ways: readonly Row[], system: System): boolean {
  if (isUnseenScreen(name, system)) return ways.some((other) => !other.changes || !isUnseenScreen(other.name, system));
  const isLike = (other: Row): boolean =>
    seatOf(other.name, system) === seatOf(name, system) &&
    other.now.parts === now.parts &&
    other.now.trust >= now.trust;
  return ways.some((other) => !other.changes && isLike(other));
}

function comesUpAnyway({ name, starts, changes }: Row, system: System): boolean {
  return starts || (!changes && activityOn(name, system)?.kind === "starting");
}

/** Whether the line can be tried as the next way in. */
function prospectOf(row: Row, canUndo: boolean, system: System): Standing {
  const { now, after, line } = row;
  if (after.trust < Trust.Triable) return after;
  const blindness = whyUnseen(system);
  if (!pictureOf(system)) return blindness ? doubtful(blindness) : after;
  // Nothing in this write is going to mend a line that does not work now.
  const isUntouched = after.parts === now.next.parts && !(row.starts && system.dialect !== "openbsd");
  if (isUntouched && now.trust < Trust.Triable && activityOn(row.name, system)?.kind !== "prompt") return now;
  if (system.reload === false) return doubtful("it cannot be tried while `reload` is false");
  if (!canUndo) return doubtful("a trial could not be undone");
  if (comesUpAnyway(row, system) || isIdle(line, system)) return after;
  return doubtful(`${isUntouched ? `${now.doubt}, and it` : "the change"} cannot be tried while the line is in use`);
}

/** All that come up anyway, and no more restarts than a trial needs. */
function fewest(triable: readonly Row[], system: System): Row[] {
  const inThisWrite = triable.filter((row) => comesUpAnyway(row, system) || row.after.parts !== row.now.next.parts);
  const chosen = inThisWrite.length > 0 ? inThisWrite : triable;
  const firstAtSeat = (row: Row): boolean =>
    row === chosen.find((other) => seatOf(other.name, system) === seatOf(row.name, system));
  return chosen.filter((row) => comesUpAnyway(row, system) || firstAtSeat(row));
}

function leavesConsole({ name, now }: Row, rows: readonly Row[], system: System): boolean {
  const seat = seatOf(name, system);
  const isConsole = consolesOf(system)?.some((console) => seatOf(console, system) === seat) ?? false;
  const isServed = rows.some((row) => seatOf(row.name, system) === seat && row.after.trust >= Trust.Triable);
  return isConsole && now.trust >= Trust.Triable && !isServed;
}
