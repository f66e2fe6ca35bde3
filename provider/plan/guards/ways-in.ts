import { TRAITS } from "../../format/dialects";
import { groupBy } from "../../format/group-by";
import { NOT_SECURE } from "../../system/accounts";
import type { Change } from "../../system/change";
import { activityOn } from "../../system/running";
import type { Verdict } from "../../system/verdict";
import type { Finding } from "../findings";
import type { Request } from "../request";
import type { Situation } from "../situation";

/** What a verdict on the whole host means for a request that has a part in it. */
export function guardWaysIn(verdict: Verdict, situation: Situation): Finding[] {
  if (verdict.result === "lost") return [lastLogin(verdict, situation)];
  const findings = verdict.retuned.map(
    ({ name, from, to }): Finding => ({
      code: "line-settings",
      message: `the login on ${name} goes from ${from} to ${to}. The host cannot tell whether the far end follows: set your terminal or console server to match.`,
    }),
  );
  if (verdict.accountDoubt) {
    findings.push({
      code: "unseen-accounts",
      message: `after this change to ${verdict.given.join(", ")}, ${verdict.accountDoubt}. The host may have accounts that cannot be seen from here: check that one can log in while the network is down.`,
    });
  }
  if (verdict.onConsole.length > 0) {
    const names = verdict.onConsole.join(", ");
    const problem = verdict.onConsole.some((name) => verdict.passedOver.has(name))
      ? `with this change to ${names}, the kernel's console is not sure to offer a login`
      : `without ${names}, the kernel's console offers no login`;
    findings.push({
      code: "console-login",
      message: `${problem}. Keep it, unless you can reach another terminal of this host.`,
    });
  }
  return findings;
}

function lastLogin({ given, byHand, passedOver }: Verdict, situation: Situation): Finding {
  const { facts, dialect } = situation;
  // Where init keeps the old getty anyway, a reload leaves no trace.
  const isSure = TRAITS[dialect].restartsOn.includes("command");
  const stays = given.some((name) => passedOver.has(name));
  const names = given.map((name) =>
    byHand.includes(name)
      ? `${name} (which ${activityOn(name, situation)?.command === undefined ? "may have been" : "was"} edited by hand, and ${isSure ? "not reloaded" : "still runs as before"})`
      : name,
  );
  const reasons = [...groupBy(passedOver.keys(), (name) => passedOver.get(name))].map(
    ([reason, lines]) => ` Not counted: ${lines.join(", ")}, as ${reason}.`,
  );
  const basis =
    facts.children || facts.processFault ? "" : " What runs there cannot be seen, so this goes by the file.";
  let remedy = "Turn another line on first.";
  if (byHand.length > 0) remedy = "Take that edit back, or reload init and log in there first.";
  else if ([...passedOver.values()].includes(NOT_SECURE))
    remedy = "Keep `secure` on one line, or give an account a password first.";
  return {
    code: "last-login",
    message: `${stays ? "with this change to" : "without"} ${names.join(", ")}, no terminal is sure to offer a login, which leaves only the network.${reasons.join("")}${basis} ${remedy}`,
  };
}

/** Makes a change part of a swap, where there is one. Whoever allows the last login to go does not want it undone. */
export function withSwap(change: Change, verdict: Verdict, { allow }: Request): Change {
  if (verdict.result !== "swapped" || allow?.includes("last-login")) return change;
  const mustRestart = [...new Set([...(change.mustRestart ?? []), ...verdict.toRestart])];
  return {
    ...change,
    successors: verdict.successors,
    replaced: verdict.given,
    ...(mustRestart.length > 0 && { mustRestart }),
  };
}

export function guardProcesses({ facts }: Situation): Finding[] {
  if (!facts.processFault) return [];
  const message = `ps printed ${facts.processFault}, which is not understood. So no login counts as proven, nothing is restarted or verified, and who(1) is believed. Please report this, with the system's release.`;
  return [{ code: "unseen-processes", message }];
}
