import { isDeepStrictEqual } from "node:util";
import { toText } from "../format/text";
import type { LineFields } from "../format/ttys/fields";
import type { Line } from "../format/ttys/line";
import type { Change, LineState } from "./change";
import { effectOf } from "./effects";
import { deviceExists, isActive } from "./init";
import { activityOn, fieldsByName, pictureOf } from "./running";
import type { System } from "./system";
import { portOf } from "./terminals";

function statesByName(lines: readonly Line[]): Map<string, LineState> {
  const texts = new Map(lines.map((line) => [toText(line.name ?? ""), toText(line.body)]));
  return new Map([...fieldsByName(lines)].map(([name, fields]) => [name, { text: texts.get(name) ?? "", fields }]));
}

/** Every line that init knows or will know, changed or not. A reload acts on them all. */
export function everyLine(system: System, result: readonly Line[]): Change[] {
  const [before, after] = [statesByName(system.lines), statesByName(result)];
  const names = new Set([...before.keys(), ...after.keys(), ...(pictureOf(system)?.lines.keys() ?? [])]);
  return [...names].map((name) => ({
    name,
    before: before.get(name),
    after: after.get(name),
    givenBack: false,
  }));
}

/** What the reload does to lines that this write leaves alone, because someone edited them and did not reload. */
export function undeclaredChanges(lines: readonly Change[], system: System): Change[] {
  if (system.reload === false) return [];
  return lines.flatMap((line) => {
    const fields = isDeepStrictEqual(line.before, line.after) ? asInitRunsIt(line, system) : undefined;
    return fields ? [{ ...line, before: { text: line.after?.text ?? "", fields }, undeclared: true }] : [];
  });
}

function asInitRunsIt(line: Change, system: System): LineFields | undefined {
  const fields = line.after?.fields;
  const activity = activityOn(line.name, system);
  if (!activity) return undefined;
  const command = activity.command ?? fields?.command ?? "getty";
  switch (effectOf(line, system)) {
    case "starts":
      return fields && deviceExists(line.name, system.facts) !== false ? { ...fields, status: "off" } : undefined;
    case "stops":
    case "restarts":
      return { ...fields, command, status: "on" } as LineFields;
    default:
      return undefined;
  }
}

/** The other lines that are active on the same terminal, before the write or after it. */
export function twinsOf(name: string, lines: readonly Change[], side: "before" | "after", system: System): Change[] {
  const port = portOf(name, system);
  return lines.filter(
    (line) =>
      line.name !== name && portOf(line.name, system) === port && isActive(line.name, line[side]?.fields, system.facts),
  );
}
