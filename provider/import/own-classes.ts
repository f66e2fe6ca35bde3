import type { FlatClass } from "../declaration/classes";
import type { DeclaredCapabilities } from "../format/gettytab/capabilities";
import { resolveHost } from "../inventory/resolve";
import type { Inventory, InventoryHost } from "../inventory/schema";
import { byName } from "../plan/order";
import type { Observed, Scope } from "./observe";
import { isSameValue } from "./observe-classes";

/** The host's own `gettytab`, such that with its defaults and groups it declares what was observed. */
export function ownClasses(
  inventory: Inventory,
  host: InventoryHost,
  { gettytab }: Observed,
  scope: Scope,
): Record<string, FlatClass> {
  if (!gettytab) return { ...host.gettytab };
  const own = new Map(Object.entries(host.gettytab ?? {}));
  const { classes: inherited } = resolveHost(inventory, "", { ...host, gettytab: {} });
  const { classes: declared } = resolveHost(inventory, "", host);
  // One entry must not be declared under two of its names.
  const used = gettytab.used.map((names) => names.find((name) => declared.has(name)) ?? names[0] ?? "");
  const inFull = new Set(scope.classes ? used.sort(byName) : []);

  for (const name of new Set([...declared.keys(), ...inFull])) {
    if (gettytab.isLeftAlone?.(name)) continue;
    const held = gettytab.held(name);
    const inherits = inherited.has(name) && !inherited.get(name)?.absent;
    const current = declared.get(name)?.capabilities;
    if (!held) {
      if (current && inherits) own.set(name, { absent: true });
      else if (current) own.delete(name);
      continue;
    }
    const keys = [...Object.keys(current ?? {}), ...(!current || inFull.has(name) ? Object.keys(held) : [])];
    const base = inherited.get(name)?.capabilities ?? {};
    const written: DeclaredCapabilities = current ? { ...own.get(name) } : {};
    let changed = !current;
    for (const key of new Set([...keys, ...(current ? [] : Object.keys(base))])) {
      const value = held[key] === undefined ? "" : held[key];
      if (isSameValue(key, current?.[key], value) || (value === null && !(key in written))) continue;
      changed = true;
      if (value === null || isSameValue(key, base[key], value)) delete written[key];
      else written[key] = value;
    }
    if (!changed) continue;
    if (Object.keys(written).length > 0 || !inherited.has(name)) own.set(name, written);
    else if (inherits) own.delete(name);
    else own.set(name, { absent: false });
  }
  return Object.fromEntries(own);
}

/** Whether a host that inherits this class could say what it has instead. */
export function canOverrideClass({ gettytab }: Observed, name: string, declared: FlatClass): boolean {
  const held = gettytab?.held(name);
  return (
    gettytab !== undefined &&
    !gettytab.isLeftAlone?.(name) &&
    Object.keys(declared).every((key) => held?.[key] !== null)
  );
}
