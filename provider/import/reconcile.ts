import { inOrder, inOrderOf } from "../inventory/records";
import { INVENTORY_VERSION, type Inventory } from "../inventory/schema";
import { byName } from "../plan/order";
import { factor } from "./groups/factor";
import type { Scope, Sighting } from "./observe";
import { ownClasses } from "./own-classes";
import { entriesOf, ownLines } from "./own-lines";

/** Beyond this, the engine's own time for each resource outweighs having one for each line. */
const MOST_LINES_AS_RESOURCES = 100;

/** The inventory, changed as little as it can be in order to declare what the hosts have. */
export function reconcile(inventory: Inventory, sightings: readonly Sighting[], scope: Scope): Inventory {
  const sorted = sightings.toSorted((a, b) => byName(a.name, b.name));
  const fresh = sorted.filter(({ name }) => !Object.hasOwn(inventory.hosts, name));
  const listed = {
    ...inventory,
    hosts: { ...inventory.hosts, ...Object.fromEntries(fresh.map(({ name, settings }) => [name, settings])) },
  };
  const { inventory: factored, newcomers } =
    scope.declaredOnly || scope.editsOnly ? { inventory: listed, newcomers: [] } : factor(listed, sorted, scope);

  const order = [...Object.keys(inventory.hosts), ...fresh.map(({ name }) => name)];
  const result = { ...factored, hosts: inOrder({ ...factored.hosts }, order) };
  for (const { name, observed } of sorted) {
    const host = factored.hosts[name] ?? {};
    const ttys = ownLines(factored, host, observed, scope);
    const gettytab = ownClasses(factored, host, observed, scope);
    result.hosts[name] = {
      ...host,
      ...((host.gettytab || Object.keys(gettytab).length > 0) && { gettytab }),
      ...((host.ttys || Object.keys(ttys).length > 0) && { ttys }),
    };
  }
  const perHost =
    inventory.resources === undefined &&
    isFirstImport(inventory, newcomers) &&
    countLines(result) > MOST_LINES_AS_RESOURCES;
  return {
    ...inOrderOf(result, inventory),
    ...(perHost && { resources: "per-host" }),
    // So that an older release says that it is too old, and not that `gettytab` is misspelt.
    ...(hasClasses(result) && !hasClasses(inventory) && { version: INVENTORY_VERSION }),
  };
}

function hasClasses({ defaults = {}, groups = {}, hosts }: Inventory): boolean {
  return [defaults, ...Object.values(groups), ...Object.values(hosts)].some((layer) => layer.gettytab);
}

/** The lines of all hosts together. */
export function countLines(inventory: Inventory): number {
  return Object.values(inventory.hosts).reduce((sum, host) => sum + entriesOf(inventory, host).size, 0);
}

/** Whether no other host was taken in before: one that has lines of its own, or a group's. */
function isFirstImport({ defaults: _, ...inventory }: Inventory, newcomers: readonly string[]): boolean {
  const taken = new Set(newcomers);
  const isBare = ([name, host]: [string, Inventory["hosts"][string]]): boolean =>
    taken.has(name) || entriesOf(inventory, host).size === 0;
  return taken.size > 0 && Object.entries(inventory.hosts).every(isBare);
}
