import { namesIn, pickFields } from "../format/ttys/fields";
import { isPattern, matcherOf } from "../format/ttys/patterns";
import type { Declaration } from "./declaration";

export interface Pattern {
  readonly key: string;
  readonly declared: Declaration;
  readonly matches: (name: string) => boolean;
}

/** The patterns among the entries, weakest first. `isName` tells which keys only look like one. */
export function patternsIn(
  entries: Iterable<readonly [string, Declaration]>,
  isName: (key: string) => boolean = () => false,
): Pattern[] {
  return [...entries]
    .filter(([key]) => isPattern(key) && !isName(key))
    .map(([key, declared]) => ({ key, declared, matches: matcherOf(key) }));
}

/**
 * All that is asked of one line: field by field, its own declaration beats the patterns, and a later pattern an earlier
 * one. The strongest alone says whether the line is to be absent, so that naming a line keeps it.
 */
export function declarationFor(
  name: string,
  own: Declaration | undefined,
  patterns: readonly Pattern[],
): Declaration | undefined {
  const layers = patterns.filter(({ matches }) => matches(name)).map(({ declared }) => declared);
  if (layers.length === 0) return own;
  const unique = layers.findLast((layer) => layer.unique !== undefined)?.unique ? { unique: true } : {};
  if ((own ?? layers.at(-1))?.absent) return { ...unique, ...(own ?? { absent: true }) };
  return Object.assign({}, ...layers.map((layer) => pickFields(layer, namesIn(layer))), unique, own);
}
