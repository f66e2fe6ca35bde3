import { TRAITS } from "../../format/dialects";
import { type LineFields, mapText } from "../../format/fields";
import { fieldsAsRead, type Line } from "../../format/line";
import { toText } from "../../format/text";
import type { Finding } from "../findings";
import { deviceExists, effectOf, isActive, isEnabled, isGetty, programName } from "../init";
import type { Change, Facts, Situation } from "../situation";

/** Names that can all be the one screen or serial port, depending on how the machine was booted. */
const CONSOLE_ALIASES = ["console", "constty", "ttyE0", "ttyC0"];

interface Seen {
  readonly name: string;
  readonly number: number;
  readonly fields: LineFields;
}

/** The guards that compare the whole file before and after. They are applied to each request's own changes. */
export function fileGuards(situation: Situation, result: readonly Line[]): (changes: readonly Change[]) => Finding[] {
  const [before, after] = [seenIn(situation.lines), seenIn(result)];
  const guards = [lastLogin, sameTerminal, duplicates, utmpSlots, dragonflyIdle].map((guard) =>
    guard(situation, before, after),
  );
  return (changes) => guards.map((guard) => guard?.(changes)).filter((finding) => finding !== undefined);
}

type Guard = (
  situation: Situation,
  before: readonly Seen[],
  after: readonly Seen[],
) => ((changes: readonly Change[]) => Finding | undefined) | undefined;

function seenIn(lines: readonly Line[]): Seen[] {
  return lines.flatMap((line) => {
    const fields = fieldsAsRead(line);
    return fields ? [{ name: toText(line.name ?? ""), number: line.number, fields: mapText(fields, toText) }] : [];
  });
}

/** Whether someone can log in on the line; undefined where that hangs on a condition that is not known. */
function offersLogin(name: string, fields: LineFields | undefined, facts: Facts): boolean | undefined {
  const usable = isGetty(fields)
    ? deviceExists(name, facts) !== false
    : /^(login|slim|[a-z]*dm)$/.test(programName(fields));
  return usable && isActive(name, fields, facts);
}

const lastLogin: Guard = ({ facts }, before, after) => {
  const best = (lines: readonly Seen[]): number => {
    const offers = lines.map(({ name, fields }) => offersLogin(name, fields, facts));
    return offers.includes(true) ? 2 : Number(offers.includes(undefined));
  };
  if (best(after) >= best(before)) return undefined;
  return (changes) => {
    const lost = changes.filter(
      ({ name, before: was, after: now }) =>
        offersLogin(name, was?.fields, facts) !== false && offersLogin(name, now?.fields, facts) !== true,
    );
    if (lost.length === 0) return undefined;
    return {
      code: "last-login",
      message: `without ${lost.map((change) => change.name).join(", ")}, no terminal is sure to offer a login, which leaves only the network. Turn another line on first.`,
    };
  };
};

const sameTerminal: Guard = ({ facts }, _before, after) => {
  const aliases = new Set([...CONSOLE_ALIASES, ...(facts.consoles ?? [])]);
  const enabled = after.filter(({ name, fields }) => aliases.has(name) && isEnabled(fields)).map(({ name }) => name);
  const isIndirect = (name: string): boolean => name === "console" || name === "constty";
  return (changes) => {
    for (const { name, before, givenBack } of changes) {
      if (givenBack || isEnabled(before?.fields) || !enabled.includes(name)) continue;
      const twin = enabled.find((other) => other !== name && (isIndirect(name) || isIndirect(other)));
      if (twin === undefined) continue;
      return {
        code: "same-terminal",
        message: `${name} and ${twin} may be one terminal, where two gettys would fight over the keyboard. Keep one of them off.`,
      };
    }
    return undefined;
  };
};

const duplicates: Guard = ({ reload }, before) => {
  const first = new Map<string, Seen>();
  const pairs: string[] = [];
  for (const line of before) {
    const twin = first.get(line.name);
    if (!twin) first.set(line.name, line);
    else if (isEnabled(twin.fields) || isEnabled(line.fields))
      pairs.push(`${line.name} (lines ${twin.number} and ${line.number})`);
  }
  if (pairs.length === 0 || reload === false) return undefined;
  return () => ({
    code: "duplicate-name",
    message: `the file repeats ${pairs.join(", ")}, and the reload can stop what runs there. Remove one line of each pair.`,
  });
};

const utmpSlots: Guard = ({ dialect, running }, before) => {
  if (!TRAITS[dialect].positionIsSlot || !running) return undefined;
  return (changes) => {
    const gone = new Set(changes.filter((change) => !change.after).map((change) => change.name));
    const index = before.findIndex(({ name }) => gone.has(name));
    if (index < 0 || before.slice(index).every(({ name }) => gone.has(name))) return undefined;
    return {
      code: "utmp-slots",
      message: `removing ${before[index]?.name} moves the utmp slots of the lines after it, which can mislead who(1) until the next boot. Turning it off does not.`,
    };
  };
};

const dragonflyIdle: Guard = (situation, before) => {
  if (situation.dialect !== "dragonfly" || before.some(({ fields }) => isEnabled(fields))) return undefined;
  return (changes) => {
    if (situation.reload === false || !changes.some((change) => effectOf(change, situation) === "starts"))
      return undefined;
    return {
      code: "dragonfly-idle",
      message: "no line is active now, and in that state DragonFly's init ignores a reload. Reboot to start this one.",
    };
  };
};
