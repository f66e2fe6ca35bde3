import type { Declaration } from "../../declaration/declaration";
import { namesIn } from "../../format/ttys/fields";
import type { InventoryLayer } from "../../inventory/schema";
import type { Sighting } from "../observe";

const MOST_NAMES = 3;

/**
 * A name that says which hosts a group is for: `freebsd`, then `freebsd-14` or `freebsd-web` where the release or
 * the hosts' names set its members apart, and otherwise what is special in it, as in `freebsd-ttyu0-on`.
 * `special` is left out for the group that holds its system's most common file.
 */
export function groupName(
  members: readonly Sighting[],
  everyone: readonly Sighting[],
  special: InventoryLayer | undefined,
  isTaken: (name: string) => boolean,
): string {
  const system = sharedBy(members, ({ observed }) => observed.dialect);
  const inside = new Set(members);
  const others = everyone.filter((host) => !inside.has(host) && (!system || host.observed.dialect === system));
  const apartBy = (trait: (host: Sighting) => string | undefined): string | undefined => {
    const value = sharedBy(members, trait);
    return others.length > 0 && others.every((host) => trait(host) !== value) ? value : undefined;
  };
  const traits = [
    system && apartBy(({ observed }) => observed.release),
    apartBy(({ name }) => /^[a-z]{2,}/i.exec(name)?.[0]),
    ...(special ? [describe(special, 1), describe(special, MOST_NAMES)] : []),
  ];
  const tidy = (...parts: (string | undefined)[]): string =>
    parts
      .filter(Boolean)
      .join("-")
      .replace(/[^\w.-]+/g, "_") || "common";
  const names = [...traits.filter(Boolean).map((trait) => tidy(system, trait)), ...(special ? [] : [tidy(system)])];

  const free = names.find((name) => !isTaken(name));
  if (free) return free;
  // Not a bare number, which would read as a release.
  let count = 1;
  const fallback = (): string => tidy(names.at(-1) ?? system, `variant${count > 1 ? count : ""}`);
  while (isTaken(fallback())) count++;
  return fallback();
}

function sharedBy(members: readonly Sighting[], trait: (host: Sighting) => string | undefined): string | undefined {
  const values = new Set(members.map(trait));
  return values.size === 1 ? [...values][0] : undefined;
}

function describe({ ttys = {}, gettytab = {} }: InventoryLayer, mostWords: number): string {
  const linesBy = new Map<string, string[]>();
  for (const [line, declared] of Object.entries(ttys)) {
    const word = wordsFor(declared).slice(0, mostWords).join("-");
    linesBy.set(word, [...(linesBy.get(word) ?? []), line]);
  }
  const [[word, lines] = ["class", Object.keys(gettytab)]] = [...linesBy].sort(([, a], [, b]) => b.length - a.length);
  return word === "no" || word === "class" ? `${word}-${span(lines)}` : `${span(lines)}-${word}`;
}

/** What an administrator would call a change by, the most telling first. */
function wordsFor(declared: Declaration): string[] {
  const { absent, status, secure, command, type, ...rest } = declared;
  if (absent) return ["no"];
  const security = secure === undefined ? undefined : `${secure ? "" : "in"}secure`;
  return [status, security, command?.split(/[\s/]+/).at(-1), type, ...namesIn(rest)].flatMap((word) => word || []);
}

/** `ttyv5`, `ttyv6` and `ttyv7` are `ttyv5-7`. */
function span(names: readonly string[]): string {
  const [first = "", last = ""] = [names[0], names.at(-1)];
  const stem = first.slice(0, -1);
  const start = Number.parseInt(first.slice(-1), 36);
  const isRun = names.length > 1 && names.every((name, index) => name === stem + (start + index).toString(36));
  return isRun ? `${first}-${last.slice(-1)}` : names.slice(0, MOST_NAMES).join("-");
}
