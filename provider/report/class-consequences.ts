import { gettyClassOf } from "../format/ttys/getty-command";
import type { Request } from "../plan/request";
import type { Situation } from "../plan/situation";
import type { Change } from "../system/change";
import { isActive } from "../system/init";
import { fieldsByName, hasNoScreen, userOn } from "../system/running";

/** Which lines get a changed class, and when. */
export function consequencesOfClass(change: Change, situation: Situation, request: Request): string[] {
  const { users = [], mustRestart = [] } = change;
  const coming = [...fieldsByName(request.comingLines ?? [])]
    .filter(([name, fields]) => isActive(name, fields, situation.facts) !== false && !hasNoScreen(name, situation))
    .filter(([, fields]) => gettyClassOf(fields.command, situation.dialect) === change.name)
    .map(([name]) => name)
    .filter((name) => change.after && !users.includes(name));
  if (users.length + coming.length === 0) return ["this changes nothing for the lines that are on now"];
  const later = users.filter((name) => !mustRestart.includes(name));
  const inUse = later.filter((name) => userOn(name, situation) !== undefined);
  const waiting = later.filter((name) => !inUse.includes(name));
  // On these two an idle getty reads its class again whenever it is given an empty name.
  const rereads = situation.dialect === "netbsd" || situation.dialect === "openbsd";
  const when = rereads
    ? "at the next Enter on the prompt, or when getty next starts, as with `restart`"
    : "when getty next starts, as after a logout or with `restart`";
  return [
    ...mustRestart.map(
      (name) => `getty restarts on ${name}${users.includes(name) ? " with it" : ""}, where nobody is logged in`,
    ),
    ...(coming.length > 0 ? [`${coming.join(", ")} will use it`] : []),
    ...(inUse.length > 0 ? [`it applies on ${inUse.join(", ")} after the logout`] : []),
    ...(waiting.length > 0 ? [`it applies on ${waiting.join(", ")} ${when}`] : []),
  ];
}
