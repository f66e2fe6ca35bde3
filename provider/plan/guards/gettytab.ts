import type { Raw } from "../../format/text";
import type { Change } from "../../system/change";
import { conductOfLine, withGettytab } from "../../system/classes";
import { activityOn, fieldsByName, pictureOf, userOn } from "../../system/running";
import { portOf } from "../../system/terminals";
import { judgeWrite } from "../../system/verdict";
import type { Guarded } from "../findings";
import type { Request } from "../request";
import type { Situation } from "../situation";
import { guardsOfClasses, linesUsing } from "./classes";
import { guardHost } from "./host";
import { skippedRestart } from "./sessions";
import { guardProcesses, guardWaysIn, withSwap } from "./ways-in";

/** Judges each request's changes to gettytab, given the file as it will be. */
export function gettytabGuardsFor(
  situation: Situation,
  content: Raw,
): (own: readonly Change[], request: Request) => Guarded {
  const guard = guardsOfClasses(situation, content);
  return (own, request) => {
    if (own.length === 0) return { changes: own, users: [], findings: [] };
    const { findings, users } = guard(own, request);
    const before = { ...withGettytab(situation, situation.content), lines: linesUsing(own, request, situation) };
    const after = withGettytab(before, content);
    const restarts =
      request.restart === true && situation.running && situation.reload !== false && !situation.facts.processFault;
    const verdict = judgeWrite(before, after, restarts);
    const file = fieldsByName(before.lines);
    const hasPart = (change: Change): boolean =>
      verdict.byHand.length > 0 ||
      verdict.given.some((name) =>
        [before, after].some((side) => conductOfLine(file.get(name), side)?.chain.includes(change.name)),
      );

    const changes = own.map((change) => {
      const reached = guard([change], request).users;
      const mustRestart = reached.filter((name) => restarts && isRestartable(name, situation));
      const withUsers = { ...change, users: reached, mustRestart };
      // With no reload to start them, every successor is restarted.
      return hasPart(change) ? withSwap(withUsers, { ...verdict, toRestart: verdict.successors }, request) : withUsers;
    });
    const inUse = users.flatMap((name) => {
      const user = restarts && userOn(name, situation);
      return user ? [skippedRestart(name, `${user} is logged in there`)] : [];
    });
    const ofWays = own.some(hasPart) ? guardWaysIn(verdict, situation) : [];
    return {
      changes,
      users,
      findings: [...guardHost(situation), ...guardProcesses(situation), ...findings, ...inUse, ...ofWays],
    };
  };
}

/** getty reads its class when it starts, so only a getty that is running, or about to, has the old one. */
function isRestartable(name: string, situation: Situation): boolean {
  const kind = activityOn(name, situation)?.kind;
  const onItsPort = [name, ...(pictureOf(situation)?.lines.keys() ?? [])].filter(
    (each) => portOf(each, situation) === portOf(name, situation),
  );
  return kind !== "program" && kind !== "nothing" && onItsPort.every((each) => userOn(each, situation) === undefined);
}
