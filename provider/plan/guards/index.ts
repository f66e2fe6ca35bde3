import type { Line } from "../../format/ttys/line";
import type { Change } from "../../system/change";
import { effectOf, isIdle } from "../../system/effects";
import { isGetty } from "../../system/init";
import { pictureOf } from "../../system/running";
import { portOf } from "../../system/terminals";
import { judgeWrite } from "../../system/verdict";
import { everyLine, twinsOf, undeclaredChanges } from "../../system/whole-file";
import type { Finding } from "../findings";
import type { Request } from "../request";
import type { Situation } from "../situation";
import { guardClass } from "./classes";
import { guardConsole } from "./console";
import { guardFile } from "./file";
import { guardHost } from "./host";
import { guardProgram } from "./programs";
import { guardSessions } from "./sessions";
import { guardProcesses, guardWaysIn, withSwap } from "./ways-in";

interface Guarded {
  readonly changes: readonly Change[];
  readonly findings: readonly Finding[];
}

/**
 * Judges each request's changes to the ttys file, given the file as it will be.
 * What the reload does to other lines is listed once, with the first request, but every request answers for it.
 */
export function guardsFor(
  situation: Situation,
  result: readonly Line[],
): (own: readonly Change[], request: Request) => Guarded {
  // A reload that is owed was judged when its write was, unless the file has been edited since.
  const reloadsAnyway = situation.owed.reload && pictureOf(situation) && !situation.facts.edits?.ttys?.outdated;
  if (result === situation.lines && !reloadsAnyway) return (changes) => ({ changes, findings: [] });
  const lines = everyLine(situation, result);
  const undeclared = undeclaredChanges(lines, situation);
  const verdict = judgeWrite(situation, { ...situation, lines: result }, false);
  const ports = new Set(verdict.given.map((name) => portOf(name, situation)));
  const hasPart = ({ name }: Change): boolean =>
    ports.has(portOf(name, situation)) || verdict.successors.includes(name);
  let listed = false;

  return (own, request) => {
    if (own.length === 0 && !reloadsAnyway) return { changes: own, findings: [] };
    const all = [...own, ...undeclared]
      .map((change) => withDeafened(change, lines, situation))
      .map((change) => (hasPart(change) ? withSwap(change, verdict, request) : change));
    const changes = listed ? all.slice(0, own.length) : all;
    listed = true;
    const findings = [
      ...guardHost(situation),
      ...guardProcesses(situation),
      ...(all.some(hasPart) || verdict.byHand.length > 0 ? guardWaysIn(verdict, situation) : []),
      ...guardConsole(all, lines, situation),
      ...guardFile(own, situation),
      ...all.flatMap((change) => [
        ...guardSessions(change, request, lines, situation),
        ...(change.givenBack ? [] : [...guardProgram(change, situation), ...guardClass(change, situation)]),
      ]),
    ];
    return { changes, findings };
  };
}

/** When one of two gettys on a terminal ends, the other stays but hears nothing more. */
function withDeafened(change: Change, lines: readonly Change[], situation: Situation): Change {
  if (situation.reload === false || !situation.running || effectOf(change, situation) !== "stops") return change;
  const deafened = twinsOf(change.name, lines, "before", situation).filter(
    (twin) =>
      isGetty(twin.before?.fields) &&
      ["none", "deferred"].includes(effectOf(twin, situation)) &&
      isIdle(twin, situation),
  );
  return deafened.length > 0 ? { ...change, mustRestart: deafened.map(({ name }) => name) } : change;
}
