import { gettyClassOf } from "../format/ttys/getty-command";
import type { Finding } from "./findings";
import { classBehaviour } from "./gettytab";
import { skippedRestart } from "./guards/sessions";
import { isEnabled } from "./init";
import { provenLogins } from "./logins";
import { activityOn, fieldsByName, userOn } from "./running";
import type { Change, Request, Situation } from "./situation";
import { everyLine } from "./whole-file";

/** getty reads its class when it starts, so only a getty that is running, or about to, has the old one. */
function isRestartable(name: string, situation: Situation): boolean {
  const kind = activityOn(name, situation)?.kind;
  return kind !== "program" && kind !== "nothing" && userOn(name, situation) === undefined;
}

/** Adds to the change of a class what it means for the lines that use it. `after` has the new gettytab. */
export function withUsers(
  change: Change,
  users: readonly string[],
  request: Request,
  situation: Situation,
  after: Situation,
): { change: Change; findings: Finding[] } {
  const restarts = request.restart === true && situation.running && situation.reload !== false;
  const mustRestart = users.filter((name) => restarts && isRestartable(name, situation));
  const findings = users.flatMap((name) => {
    const user = restarts && userOn(name, situation);
    return user ? [skippedRestart(name, `${user} is logged in there`)] : [];
  });

  const logins = users.length > 0 ? provenLogins(everyLine(situation, situation.lines), situation) : [];
  const fields = fieldsByName(situation.lines);
  const isLast = logins.length > 0 && !request.allow?.includes("last-login");
  if (isLast && logins.every((name) => classBehaviour(fields.get(name), after).replacesLogin)) {
    findings.push({
      code: "last-login",
      message: `with this class, ${logins.join(", ")} would run something other than login, and no terminal would be sure to offer one. Give another line a class that keeps login.`,
    });
  }
  const swaps = isLast && situation.facts.children !== undefined && logins.every((name) => mustRestart.includes(name));
  return { change: { ...change, users, mustRestart, ...(swaps && { successors: logins }) }, findings };
}

/** Which lines get a changed class, and when. */
export function consequencesOfClass(change: Change, situation: Situation, request: Request): string[] {
  const { users = [], mustRestart = [] } = change;
  const coming = [...fieldsByName(request.comingLines ?? [])]
    .filter(([, fields]) => isEnabled(fields) && gettyClassOf(fields.command, situation.dialect) === change.name)
    .map(([name]) => name)
    .filter((name) => change.after && !users.includes(name));
  if (users.length + coming.length === 0) return ["this changes nothing for the lines that are on now"];
  const later = users.filter((name) => !mustRestart.includes(name));
  const inUse = later.filter((name) => userOn(name, situation) !== undefined);
  const waiting = later.filter((name) => !inUse.includes(name));
  return [
    ...mustRestart.map((name) => `getty restarts on ${name} with it, where nobody is logged in`),
    ...(coming.length > 0 ? [`${coming.join(", ")} will use it`] : []),
    ...(inUse.length > 0 ? [`it applies on ${inUse.join(", ")} after the logout`] : []),
    ...(waiting.length > 0
      ? [`it applies on ${waiting.join(", ")} when getty next starts, as after a logout or with \`restart\``]
      : []),
  ];
}
