import type { LineFields } from "../format/ttys/fields";
import { conductOfLine } from "./classes";
import { changesCommand } from "./effects";
import { isActive } from "./init";
import { type Activity, activityOn, fieldsByName, pictureOf } from "./running";
import type { System } from "./system";
import { isUnseenScreen } from "./terminals";

/** The lines that do not run as the file says, each with what is wrong. */
export function troubledLines(system: System): Map<string, string> {
  const file = fieldsByName(system.lines);
  const troubled = new Map<string, string>();
  for (const name of new Set([...file.keys(), ...(pictureOf(system)?.lines.keys() ?? [])])) {
    const activity = activityOn(name, system);
    const trouble = activity && !isUnseenScreen(name, system) && troubleOn(name, file.get(name), activity, system);
    if (trouble) troubled.set(name, trouble);
  }
  return troubled;
}

function troubleOn(
  name: string,
  fields: LineFields | undefined,
  activity: Activity,
  system: System,
): string | undefined {
  const [active, { kind, command }] = [isActive(name, fields, system.facts), activity];
  if (active === false) return kind === "nothing" ? undefined : "is off, but still runs: init has not been reloaded";
  if (active === undefined) return undefined;
  if (kind === "nothing")
    return "is on, but nothing runs there: init has not been reloaded, or there is no such device";
  if (kind === "throttled") return "is on, but its program keeps exiting";
  if (kind === "stuck") return "is on, but getty cannot open the port";
  const state = { text: "", fields };
  if (changesCommand({ name, before: state, after: state, givenBack: false }, system))
    return `still runs \`${command}\`, which is not its command`;
  const breakage = conductOfLine(fields, system)?.breakage;
  return breakage && `runs, but ${breakage.cause}`;
}
