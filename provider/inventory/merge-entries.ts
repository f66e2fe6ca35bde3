import type { Declaration } from "../declaration/declaration";
import type { InputProblem } from "../declaration/schema";
import { differences, type FieldName, type Fields, namesIn, pickFields } from "../format/ttys/fields";
import { isPattern } from "../format/ttys/patterns";
import type { InventoryLayer } from "./schema";

type Entries = Map<string, Declaration>;

/** The `ttys` of all layers in one map, in which a pattern that is later is stronger. */
export function mergeEntries(layers: readonly InventoryLayer[]): Entries {
  const entries: Entries = new Map();
  for (const { ttys = {} } of layers) {
    for (const [key, declared] of Object.entries(ttys)) add(entries, key, declared);
  }
  return entries;
}

/** The first repeated pattern that would have to stand both before and after another. */
export function tornPattern(layers: readonly { path: readonly string[]; layer: InventoryLayer }[]): InputProblem[] {
  const entries: Entries = new Map();
  for (const { path, layer } of layers) {
    for (const [key, declared] of Object.entries(layer.ttys ?? {})) {
      const { beaten, beats } = standingOf(entries, key, declared);
      if (beaten && beats) {
        const message = `repeats a pattern whose \`${beaten.field}\` is overridden by \`${beaten.by}\`. Give \`${beaten.field}\` here too, and then repeat \`${beaten.by}\` if it is still to win.`;
        return [{ path: [...path, "ttys", key], message, inKey: true }];
      }
      add(entries, key, declared);
    }
  }
  return [];
}

function add(entries: Entries, key: string, declared: Declaration): void {
  const merged = mergeDeclarations(entries.get(key), declared);
  if (standingOf(entries, key, declared).beats) entries.delete(key);
  entries.set(key, merged);
}

/** `absent` and fields exclude each other, so whichever comes later wins. */
function mergeDeclarations(earlier: Declaration | undefined, later: Declaration): Declaration {
  if (later.absent || (earlier?.absent && namesIn(later).length > 0))
    return { ...(earlier?.unique && { unique: true }), ...later };
  return { ...earlier, ...later };
}

interface Standing {
  /** What is said now goes against a pattern that came in between, so the merged pattern must move behind that. */
  readonly beats?: boolean;
  /** What was said before lost to a pattern that came in between, and would win if it moved. */
  readonly beaten?: { readonly field: FieldName; readonly by: string };
}

/** A pattern that two layers give has one place in the map, although other patterns may stand between the two. */
function standingOf(entries: Entries, key: string, later: Declaration): Standing {
  const earlier = entries.get(key);
  if (!earlier || !isPattern(key)) return {};
  const all = [...entries];
  const between = all.slice(all.findIndex(([other]) => other === key) + 1).filter(([other]) => isPattern(other));
  const clashes = (fields: Fields, other: Fields): FieldName[] =>
    differences(pickFields(fields, namesIn(other)), other);

  const carried = namesIn(mergeDeclarations(earlier, later)).filter((field) => later[field] === undefined);
  const [beaten] = between.flatMap(([by, other]) =>
    clashes(pickFields(earlier, carried), other).map((field) => ({ field, by })),
  );
  const keeps = namesIn(later).length > 0 || later.absent === false;
  const beats = between.some(
    ([, other]) => later.absent || (other.absent && keeps) || clashes(later, other).length > 0,
  );
  return { beats, beaten };
}
