import { isDeepStrictEqual } from "node:util";
import { classFromFlat, mergeClasses } from "../declaration/classes";
import { type Connection, hostProblem, LOCAL_HOST } from "../declaration/connection";
import type { ClassDeclaration, Declaration, Unmanaged } from "../declaration/declaration";
import type { InputProblem } from "../declaration/schema";
import { fileIdentity, type Target } from "../declaration/target";
import { nearestHint } from "../format/nearest";
import { wordsNeeded } from "../format/ttys/fields";
import { isPattern } from "../format/ttys/patterns";
import { mergeEntries, tornPattern } from "./merge-entries";
import type { Inventory, InventoryHost, InventoryLayer } from "./schema";

/** A host with its defaults and groups merged in. */
export interface ResolvedHost {
  readonly name: string;
  readonly groups: readonly string[];
  readonly target: Target;
  readonly unmanaged: Unmanaged | undefined;
  /** By name or pattern. The patterns stand weakest first. */
  readonly entries: ReadonlyMap<string, Declaration>;
  readonly classes: ReadonlyMap<string, ClassDeclaration>;
}

/** A layer, and where it stands in the inventory. */
export interface PlacedLayer {
  readonly path: readonly string[];
  readonly layer: InventoryLayer;
}

/** What applies to a host, weakest first. */
export function layersOf(inventory: Inventory, name: string, { groups = [], ...own }: InventoryHost): PlacedLayer[] {
  return [
    { path: ["defaults"], layer: inventory.defaults ?? {} },
    ...groups.map((group) => ({ path: ["groups", group], layer: inventory.groups?.[group] ?? {} })),
    { path: ["hosts", name], layer: own },
  ];
}

export function resolveHost(inventory: Inventory, name: string, host: InventoryHost): ResolvedHost {
  const { groups = [] } = host;
  const layers = layersOf(inventory, name, host).map(({ layer }) => layer);

  const entries = mergeEntries(layers);
  const classes = new Map<string, ClassDeclaration>();
  let options: Omit<InventoryLayer, "connection" | "ttys" | "gettytab"> = {};
  let connection: InventoryLayer["connection"] = { host: name };
  for (const { ttys: _, gettytab = {}, connection: reach, ...settings } of layers) {
    const proxy: InventoryLayer["connection"] = reach?.proxy && { proxy: { ...connection?.proxy, ...reach.proxy } };
    connection = { ...connection, ...reach, ...proxy };
    options = { ...options, ...settings };
    for (const [key, declared] of Object.entries(gettytab))
      classes.set(key, mergeClasses(classes.get(key), classFromFlat(declared)));
  }
  if (connection?.transport === "local") connection = { ...connection, host: LOCAL_HOST };
  const { unmanaged, ...target } = options;
  return { name, groups, target: { ...target, connection: connection as Connection }, unmanaged, entries, classes };
}

/** Each word that a host's system must know, with the line that needs it. Patterns and optional lines may meet none. */
export function wordsUsedBy({ entries }: ResolvedHost): { word: string; line: string }[] {
  return [...entries]
    .filter(([line, { optional }]) => !optional && !isPattern(line))
    .flatMap(([line, declared]) => wordsNeeded(declared).map((word) => ({ word, line })));
}

/** The hosts that are new in `after`, or to which it gives other layers than `before` does. */
export function changedHosts(before: Inventory, after: Inventory): string[] {
  const layers = (inventory: Inventory, name: string): unknown =>
    Object.hasOwn(inventory.hosts, name) && layersOf(inventory, name, inventory.hosts[name] ?? {});
  return Object.keys(after.hosts).filter((name) => !isDeepStrictEqual(layers(after, name), layers(before, name)));
}

/** The faults that show only when the layers are put together. */
export function crossCheck(inventory: Inventory, hosts: readonly ResolvedHost[]): InputProblem[] {
  const groups = Object.keys(inventory.groups ?? {});
  const files = new Map<string, string>();
  return hosts.flatMap(({ name, groups: named, target }) => {
    const problems: InputProblem[] = named.flatMap((group, index) => {
      if (Object.hasOwn(inventory.groups ?? {}, group)) return [];
      const message = `there is no group \`${group}\`.${nearestHint(group, groups) || " Add it under `groups`."}`;
      return [{ path: ["hosts", name, "groups", index], message, inKey: false }];
    });
    problems.push(...tornPattern(layersOf(inventory, name, inventory.hosts[name] ?? {})));
    const ofHost = (message: string): InputProblem[] => [...problems, { path: ["hosts", name], message, inKey: true }];

    const { host, proxy } = target.connection;
    if (hostProblem(host)) return ofHost("is not a host name, so it needs `connection.host`.");
    if (proxy && proxy.host === undefined) return ofHost("has a `proxy` with no `host`. Add it.");
    const twin = files.get(fileIdentity(target));
    if (twin !== undefined)
      return ofHost(`names the same file as \`${twin}\`. Merge the two, or correct its address, \`root\` or \`path\`.`);
    files.set(fileIdentity(target), name);
    return problems;
  });
}
