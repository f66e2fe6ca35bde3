import type { Line } from "../../format/ttys/line";
import type { Change } from "../../system/change";
import { judgeLogins } from "../../system/logins";
import { everyLine, undeclaredChanges } from "../../system/whole-file";
import type { Finding } from "../findings";
import { withPrecautions } from "../reload";
import type { Request } from "../request";
import type { Situation } from "../situation";
import { guardClass } from "./classes";
import { guardFile } from "./file";
import { guardHost } from "./host";
import { guardLogins } from "./logins";
import { guardProgram } from "./programs";
import { guardSessions } from "./sessions";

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
  if (result === situation.lines) return (changes) => ({ changes, findings: [] });
  const lines = everyLine(situation, result);
  const undeclared = undeclaredChanges(lines, situation);
  const logins = judgeLogins(lines, situation);
  let listed = false;

  return (own, request) => {
    if (own.length === 0) return { changes: own, findings: [] };
    const all = [...own, ...undeclared].map((change) => withPrecautions(change, request, lines, logins, situation));
    const changes = listed ? all.slice(0, own.length) : all;
    listed = true;
    const findings = [
      ...guardHost(situation),
      ...guardLogins(all, request, lines, logins, situation),
      ...guardFile(own, situation),
      ...all.flatMap((change) => [
        ...guardSessions(change, request, lines, situation),
        ...(change.givenBack ? [] : [...guardProgram(change, situation), ...guardClass(change, situation)]),
      ]),
    ];
    return { changes, findings };
  };
}
