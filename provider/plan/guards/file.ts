import { TRAITS } from "../../format/dialects";
import { conflictsIn, describeConflict } from "../../format/merge-markers";
import { toText } from "../../format/text";
import { fieldsAsRead, type Line } from "../../format/ttys/line";
import type { Change } from "../../system/change";
import { effectOf } from "../../system/effects";
import type { Finding } from "../findings";
import type { Situation } from "../situation";

interface Seen {
  readonly name: string;
  readonly number: number;
  readonly enabled: boolean;
}

/** The guards of how init takes the file as a whole. */
export function guardFile(changes: readonly Change[], situation: Situation, result: readonly Line[]): Finding[] {
  const seen = seenIn(situation.lines);
  return [
    duplicates(seenIn(result), situation),
    utmpSlots(seen, situation, changes),
    dragonflyIdle(seen, situation, changes),
  ].filter((finding) => finding !== undefined);
}

function seenIn(lines: readonly Line[]): Seen[] {
  return lines.flatMap((line) => {
    const fields = fieldsAsRead(line);
    return fields ? { name: toText(line.name ?? ""), number: line.number, enabled: fields.status !== "off" } : [];
  });
}

/** Said whether or not anything changes, and of both files. */
export function unfinishedMerges({ lines, facts }: Situation): Finding[] {
  const files = { ttys: lines.map(({ text }) => text).join(""), gettytab: facts.gettytab ?? "" };
  return Object.entries(files).flatMap(([file, content]) =>
    conflictsIn(content).map((each) => ({
      code: "unfinished-merge",
      message: `in ${file}, ${describeConflict(each)}`,
    })),
  );
}

function duplicates(seen: readonly Seen[], { reload }: Situation): Finding | undefined {
  const first = new Map<string, Seen>();
  const pairs: string[] = [];
  for (const line of seen) {
    const twin = first.get(line.name);
    if (!twin) first.set(line.name, line);
    else if (twin.enabled || line.enabled) pairs.push(`${line.name} (lines ${twin.number} and ${line.number})`);
  }
  if (pairs.length === 0 || reload === false) return undefined;
  return {
    code: "duplicate-name",
    message: `the file repeats ${pairs.join(", ")}, and the reload can stop what runs there. Remove one line of each pair, or declare \`unique: true\`.`,
  };
}

function utmpSlots(
  seen: readonly Seen[],
  { dialect, running }: Situation,
  changes: readonly Change[],
): Finding | undefined {
  if (!TRAITS[dialect].positionIsSlot || !running) return undefined;
  const gone = new Set(changes.filter((change) => !change.after).map((change) => change.name));
  const index = seen.findIndex(({ name }) => gone.has(name));
  if (index < 0 || seen.slice(index).every(({ name }) => gone.has(name))) return undefined;
  return {
    code: "utmp-slots",
    message: `removing ${seen[index]?.name} moves the utmp slots of the lines after it, which can mislead who(1) until the next boot. Turning it off does not.`,
  };
}

function dragonflyIdle(seen: readonly Seen[], situation: Situation, changes: readonly Change[]): Finding | undefined {
  if (situation.dialect !== "dragonfly" || situation.reload === false) return undefined;
  if (seen.some(({ enabled }) => enabled) || !changes.some((change) => effectOf(change, situation) === "starts"))
    return undefined;
  return {
    code: "dragonfly-idle",
    message: "no line is active now, and in that state DragonFly's init ignores a reload. Reboot to start this one.",
  };
}
