import type { Change } from "../system/change";
import { effectOf, isIdle } from "../system/effects";
import { isGetty } from "../system/init";
import type { Logins } from "../system/logins";
import { twinsOf } from "../system/whole-file";
import type { Request } from "./request";
import type { Situation } from "./situation";

/** Adds to a change what must go with its reload for the host to keep a working login. */
export function withPrecautions(
  change: Change,
  request: Request,
  lines: readonly Change[],
  logins: Logins,
  situation: Situation,
): Change {
  if (situation.reload === false || !situation.running) return change;
  // Whoever allows the last login to go does not want the change undone for the lack of one.
  const swaps =
    logins.verdict === "swapped" &&
    !request.allow?.includes("last-login") &&
    [...logins.given, ...logins.successors].includes(change.name);
  const untried = lines.filter(
    (line) => swaps && logins.successors.includes(line.name) && effectOf(line, situation) === "deferred",
  );
  const mustRestart = [...untried, ...deafened(change, lines, situation)].map((line) => line.name);
  return { ...change, ...(swaps && { successors: logins.successors }), ...(mustRestart.length > 0 && { mustRestart }) };
}

/** When one of two gettys on a terminal ends, the other stays but hears nothing more. */
function deafened(change: Change, lines: readonly Change[], situation: Situation): Change[] {
  if (effectOf(change, situation) !== "stops") return [];
  return twinsOf(change.name, lines, "before", situation).filter(
    (twin) => isGetty(twin.before?.fields) && effectOf(twin, situation) === "none" && isIdle(twin, situation),
  );
}
