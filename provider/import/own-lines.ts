import type { Declaration } from "../declaration/declaration";
import { declarationFor, patternsIn } from "../declaration/patterns";
import { differences, essentials, FIELD_NAMES, type Fields, namesIn, pickFields } from "../format/ttys/fields";
import { isInactivePty, isPattern } from "../format/ttys/patterns";
import { mergeEntries } from "../inventory/merge-entries";
import { layersOf } from "../inventory/resolve";
import type { Inventory, InventoryHost } from "../inventory/schema";
import { byName } from "../plan/order";
import type { Observed, Scope } from "./observe";

/** What an inventory asks of each line of a host's file, with the patterns applied. */
export function declaredOn(
  entries: ReadonlyMap<string, Declaration>,
  observed: Observed,
): (line: string, named?: Declaration) => Declaration | undefined {
  const patterns = patternsIn(entries, (key) => observed.lines.has(key) || observed.skipped.has(key));
  return (line, named = entries.get(line)) => {
    return !named && observed.passedOver.has(line) ? undefined : declarationFor(line, named, patterns);
  };
}

export function entriesOf(inventory: Inventory, host: InventoryHost): Map<string, Declaration> {
  return mergeEntries(layersOf(inventory, "", host).map(({ layer }) => layer));
}

/**
 * The host's own `ttys`, such that with its defaults and groups it declares what was observed.
 * Patterns are left as they are: a line that differs from one gets an exception by name.
 */
export function ownLines(
  inventory: Inventory,
  host: InventoryHost,
  observed: Observed,
  scope: Scope,
): Record<string, Declaration> {
  const own = new Map(Object.entries(host.ttys ?? {}));
  const inherited = entriesOf(inventory, { ...host, ttys: {} });
  const entries = entriesOf(inventory, host);
  const declared = declaredOn(entries, observed);
  const inherits = (line: string): boolean => inherited.has(line) && !inherited.get(line)?.absent;
  // A line that its own declaration may have added is removed when that goes, whatever the patterns say.
  const patternsKeep = (line: string, { command }: Declaration): boolean => {
    const asked = observed.passedOver.has(line) ? undefined : declarationFor(line, undefined, patternsIn(entries));
    return command === undefined && asked !== undefined && !asked.absent;
  };

  for (const [line, { absent, optional }] of entries) {
    if (observed.lines.has(line) || observed.skipped.has(line) || absent || optional || isPattern(line)) continue;
    if (inherits(line)) own.set(line, { absent: true });
    else own.delete(line);
  }
  for (const [line, actual] of [...observed.lines].sort(([a], [b]) => byName(a, b))) {
    const declaration = declared(line);
    if (!declaration && (scope.declaredOnly || (isInactivePty(actual) && !scope.ptys))) continue;
    const base = declared(line, inherits(line) ? inherited.get(line) : {}) ?? {};
    const current = declaration?.absent ? undefined : declaration;
    const wanted = {
      ...(current && scope.declaredOnly ? {} : essentials(actual)),
      ...pickFields(actual, namesIn(current ?? base)),
    };
    const changed = differences(wanted, current ?? base);
    const written = own.get(line) ?? {};
    // A field that the line has lost, or that is no longer text, can only be left undeclared.
    const kept = pickFields(current ? written : {}, namesIn(actual));
    if (current && changed.length === 0 && namesIn(kept).length === namesIn(written).length) continue;

    const { optional, unique } = written;
    const manner = { ...(optional !== undefined && { optional }), ...(unique !== undefined && { unique }) };
    const fields = overriding(base, { ...kept, ...pickFields(wanted, changed) }, changed);
    own.set(line, { ...fields, ...manner });
    if (namesIn(fields).length + Object.keys(manner).length > 0) continue;
    if (inherits(line) || (!inherited.has(line) && patternsKeep(line, written))) own.delete(line);
    else if (inherited.has(line)) own.set(line, { absent: false });
  }
  return Object.fromEntries(own);
}

/** Drops the changed fields that are now just what the host inherits. */
function overriding(base: Fields, fields: Fields, changed: readonly string[]): Fields {
  return pickFields(
    fields,
    FIELD_NAMES.filter((field) => !changed.includes(field) || fields[field] !== base[field]),
  );
}
