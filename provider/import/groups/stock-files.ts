import { essentials, FIELD_NAMES, type FieldName, type Fields, UNSET } from "../../format/ttys/fields";
import { byName } from "../../plan/order";

/** The lines of one host that an import takes in. */
export interface Copy {
  readonly lines: ReadonlyMap<string, Fields>;
}

/** Whether more than half of each of two files is in the other, given how many lines they have alike. */
export const isNear = (alike: number, one: number, other: number): boolean => alike * 2 > Math.max(one, other);

/**
 * Sorts files into kinds, each of which is near the most typical file that was left. The largest kind comes first,
 * and within a kind the files that are nearest to that one.
 */
export function intoKinds<T extends Copy>(copies: readonly T[]): T[][] {
  const spell = ({ lines }: Copy): Set<string> =>
    new Set([...lines].map(([name, fields]) => JSON.stringify([name, essentials(fields)])));
  let rest = copies.map((copy) => ({ copy, lines: spell(copy) }));
  const holders = tally(rest.flatMap(({ lines }) => [...lines]));
  const typicality = new Map(
    rest.map(({ lines }) => [lines, [...lines].reduce((sum, line) => sum + (holders.get(line) ?? 0), 0) / lines.size]),
  );
  rest.sort((a, b) => (typicality.get(b.lines) ?? 0) - (typicality.get(a.lines) ?? 0));

  const kinds: T[][] = [];
  for (let [seed] = rest; seed; [seed] = rest) {
    const model = seed.lines;
    const compared = rest.map((each) => {
      const alike = [...each.lines].filter((line) => model.has(line)).length;
      const near = each.lines === model || isNear(alike, each.lines.size, model.size);
      return { ...each, near, distance: each.lines.size - 2 * alike };
    });
    const kind = compared.filter(({ near }) => near).sort((a, b) => a.distance - b.distance);
    kinds.push(kind.map(({ copy }) => copy));
    rest = compared.filter(({ near }) => !near);
  }
  return kinds.sort((a, b) => b.length - a.length);
}

/** The nearer half of a kind. Where two stock files are of one kind, a vote among all would give a blend of both. */
export const coreOf = <T>(kind: readonly T[]): T[] => kind.slice(0, Math.floor(kind.length / 2) + 1);

/** The names that more than half of the files have. */
export function usualLines(copies: readonly Copy[]): string[] {
  return [...tally(copies.flatMap(({ lines }) => [...lines.keys()]))]
    .filter(([, count]) => count * 2 > copies.length)
    .map(([name]) => name)
    .sort(byName);
}

/** Field by field, the most common of the values that `votes` gives. A tie goes to saying nothing, then to the first. */
export function usualFields(votes: (field: FieldName) => readonly Fields[FieldName][]): Fields {
  const usual = FIELD_NAMES.map((field) => {
    const ranked = [...tally(votes(field))].sort(
      ([a, ofA], [b, ofB]) => ofB - ofA || Number(b === UNSET[field]) - Number(a === UNSET[field]),
    );
    const [value, count] = ranked[0] ?? [];
    // What each host has differently, such as where its cable goes, is no part of the stock file.
    return [field, count === 1 && ranked.length > 1 && field === "comment" ? undefined : value];
  });
  return essentials(Object.fromEntries(usual));
}

function tally<T>(values: readonly T[]): Map<T, number> {
  const counts = new Map<T, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return counts;
}
