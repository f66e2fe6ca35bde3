import type { Change } from "../../system/change";
import { effectOf, endsProcess, hangsUp, isIdle, outlivesChange } from "../../system/effects";
import { isGetty } from "../../system/init";
import { activityOn, userOn } from "../../system/running";
import { twinsOf } from "../../system/whole-file";
import type { Finding } from "../findings";
import type { Request } from "../request";
import type { Situation } from "../situation";

/** The guards of people who are on a line now. */
export function guardSessions(
  change: Change,
  request: Request,
  lines: readonly Change[],
  situation: Situation,
): Finding[] {
  if (situation.reload === false) return [];
  return [
    hangUp(change, situation),
    intrusion(change, request, lines, situation),
    notRestarted(change, request, situation),
  ].filter((finding) => finding !== undefined);
}

function hangUp(change: Change, situation: Situation): Finding | undefined {
  if (!hangsUp(change, situation)) return undefined;
  const { name, undeclared } = change;
  const basis = activityOn(name, situation) ? "" : " by the word of who(1), which can be out of date";
  const cause = undeclared ? `, because ${name} was edited by hand and not reloaded` : "";
  const remedy = undeclared ? "Wait until they log out, or take that edit back." : "Wait until they log out.";
  return {
    code: "active-session",
    message: `${userOn(name, situation)} is logged in on ${name}${basis}, and the reload would hang up that session${cause}. ${remedy}`,
  };
}

function intrusion(
  change: Change,
  request: Request,
  lines: readonly Change[],
  situation: Situation,
): Finding | undefined {
  const effect = effectOf(change, situation);
  const side = effect === "starts" ? "after" : "before";
  if (!isGetty(change[side]?.fields) || (effect !== "starts" && !endsProcess(change, situation, request)))
    return undefined;
  const twin = twinsOf(change.name, lines, side, situation).find(({ name }) => userOn(name, situation));
  if (!twin) return undefined;
  const harm = effect === "starts" ? "would take the same terminal" : "cannot end without leaving their terminal deaf";
  return {
    code: "active-session",
    message: `${userOn(twin.name, situation)} is logged in on ${twin.name}, and a getty on ${change.name} ${harm}. Wait until they log out.`,
  };
}

function notRestarted(change: Change, request: Request, situation: Situation): Finding | undefined {
  if (!request.restart || change.undeclared || !outlivesChange(change, situation)) return undefined;
  if (!situation.running) return skippedRestart(change.name, "the file is not the running system's");
  if (isIdle(change, situation)) return undefined;
  const user = userOn(change.name, situation);
  return skippedRestart(change.name, user ? `${user} is logged in there` : "what runs there is not a getty");
}

export function skippedRestart(name: string, reason: string): Finding {
  return {
    code: "not-restarted",
    message: `\`restart\` leaves ${name} alone, as ${reason}. The change applies when that process exits.`,
  };
}
