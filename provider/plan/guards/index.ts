import { toRaw } from "../../format/text";
import { fieldsAsRead, type Line } from "../../format/ttys/line";
import type { Change } from "../../system/change";
import { effectOf, endsProcess, isIdle } from "../../system/effects";
import { isEnabled, isGetty } from "../../system/init";
import { pictureOf } from "../../system/running";
import { portOf } from "../../system/terminals";
import { judgeWrite, type Verdict } from "../../system/verdict";
import { everyLine, twinsOf, undeclaredChanges } from "../../system/whole-file";
import type { Guarded } from "../findings";
import type { Request } from "../request";
import type { Situation } from "../situation";
import { guardClass } from "./classes";
import { guardConsole } from "./console";
import { guardFile } from "./file";
import { guardHost } from "./host";
import { guardProgram } from "./programs";
import { guardSessions } from "./sessions";
import { guardProcesses, guardWaysIn, withSwap } from "./ways-in";

/**
 * Judges each request's changes to the ttys file, given the file as it will be.
 * What the reload does to other lines is listed once, with the first request, but every request answers for it.
 */
export function guardsFor(
  situation: Situation,
  result: readonly Line[],
): (own: readonly Change[], request: Request) => Omit<Guarded, "users"> {
  // A reload that is owed was judged when its write was, unless the file has been edited since.
  const reloadsAnyway = situation.owed.reload && pictureOf(situation) && !situation.facts.edits?.ttys?.outdated;
  if (result === situation.lines && !reloadsAnyway) return (changes) => ({ changes, findings: [] });
  const lines = everyLine(situation, result);
  const undeclared = undeclaredChanges(lines, situation);
  const verdicts = new Map<boolean, Verdict>();
  let listed = false;

  return (own, request) => {
    if (own.length === 0 && !reloadsAnyway) return { changes: own, findings: [] };
    const restart = request.restart === true;
    const verdict = verdicts.get(restart) ?? judgeWrite(situation, { ...situation, lines: result }, restart);
    verdicts.set(restart, verdict);
    const hasPart = ({ name }: Change): boolean =>
      verdict.given.some((given) => portOf(given, situation) === portOf(name, situation)) ||
      verdict.successors.includes(name);
    const all = [...own, ...undeclared]
      .map((change) => withDeafened(change, request, lines, situation))
      .map((change, index, every) => {
        // Each restart is told once: with its own line's change, or else with the first.
        const isTold = (name: string): boolean =>
          name === change.name || (index === every.findIndex(hasPart) && !every.some((other) => other.name === name));
        return hasPart(change)
          ? withSwap(change, { ...verdict, toRestart: verdict.toRestart.filter(isTold) }, request)
          : change;
      });
    const changes = listed ? all.slice(0, own.length) : all;
    listed = true;
    const findings = [
      ...guardHost(situation),
      ...guardProcesses(situation),
      ...(all.some(hasPart) || verdict.byHand.length > 0 ? guardWaysIn(verdict, situation) : []),
      ...guardConsole(all, lines, situation),
      ...guardFile(own, situation, result),
      ...all.flatMap((change) => [
        ...guardSessions(change, request, lines, situation),
        ...(change.givenBack ? [] : [...guardProgram(change, situation), ...guardClass(change, situation)]),
      ]),
    ];
    return { changes, findings };
  };
}

/** When one of two gettys on a terminal ends, the other stays but hears nothing more. */
function withDeafened(change: Change, request: Request, lines: readonly Change[], situation: Situation): Change {
  if (situation.reload === false || !situation.running) return change;
  if (losesSecondGetty(change, situation)) return { ...change, mustRestart: [change.name] };
  if (!endsProcess(change, situation, request)) return change;
  const deafened = twinsOf(change.name, lines, "before", situation).filter(
    (twin) =>
      isGetty(twin.before?.fields) &&
      ["none", "deferred"].includes(effectOf(twin, situation)) &&
      isIdle(twin, situation),
  );
  return deafened.length > 0 ? { ...change, mustRestart: deafened.map(({ name }) => name) } : change;
}

/** At boot init starts each of a name's lines that is on. */
function losesSecondGetty(change: Change, situation: Situation): boolean {
  const { name, before, after, undeclared } = change;
  if (undeclared || !before?.text.includes("\n") || !isGetty(after?.fields) || !isEnabled(after?.fields)) return false;
  const started = situation.lines.filter((line) => line.name === toRaw(name) && isEnabled(fieldsAsRead(line)));
  return started.length > 1 && effectOf(change, situation) !== "starts" && isIdle(change, situation);
}
