import type { Change } from "../system/change";
import { classBehaviour } from "../system/classes";
import { provenLogins } from "../system/logins";
import { activityOn, fieldsByName, userOn } from "../system/running";
import { everyLine } from "../system/whole-file";
import type { Finding } from "./findings";
import { skippedRestart } from "./guards/sessions";
import type { Request } from "./request";
import type { Situation } from "./situation";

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
