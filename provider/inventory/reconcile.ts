import { isDeepStrictEqual } from "node:util";
import type { Declaration } from "../declaration/declaration";
import { differences, essentials, FIELD_NAMES, type Fields, namesIn, pickFields } from "../format/fields";
import { byName } from "../plan/order";
import { isInactivePty, type Observed } from "./observe";
import { resolveHost } from "./resolve";
import type { Inventory, InventoryHost } from "./schema";

export interface Scope {
  /** Take in the inactive pty lines too. */
  readonly ptys: boolean;
  /** Only bring up to date what is already declared. */
  readonly declaredOnly: boolean;
}

/** A host that was read, with the settings that it was read by if it is not yet in the inventory. */
export interface Sighting {
  readonly name: string;
  readonly settings: InventoryHost;
  readonly observed: Observed;
}

/** The inventory, changed as little as it can be in order to declare what the hosts have. */
export function reconcile(inventory: Inventory, sightings: readonly Sighting[], scope: Scope): Inventory {
  const sorted = sightings.toSorted((a, b) => byName(a.name, b.name));
  const fresh = sorted.filter(({ name }) => !Object.hasOwn(inventory.hosts, name));
  const hosts = new Map(fresh.map(({ name, settings }) => [name, settings]));
  const groups = new Map(Object.entries(inventory.groups ?? {}));
  const join = (name: string, group: string): void => {
    const host = hosts.get(name);
    hosts.set(name, { ...host, groups: [...(host?.groups ?? []), group] });
  };

  // A new host joins the groups that hold only lines, all of which it has. What new hosts still share is a new group.
  for (const { name, observed } of fresh) {
    for (const [group, { ttys = {}, ...settings }] of groups) {
      const lines = Object.entries(ttys);
      const fits = lines.every(([line, declared]) =>
        isDeepStrictEqual(declared, essentials(observed.lines.get(line) ?? {})),
      );
      if (lines.length > 0 && Object.keys(settings).length === 0 && fits) join(name, group);
    }
  }
  const remaining = fresh.map(({ name, observed }) => ({
    name,
    observed,
    own: ownLines(inventory, name, hosts.get(name) ?? {}, observed, scope),
  }));
  for (const { members, ttys } of sharedLines(remaining)) {
    const dialects = new Set(
      remaining.filter(({ name }) => members.includes(name)).map(({ observed }) => observed.dialect),
    );
    const stem = dialects.size === 1 ? [...dialects].join() : "common";
    let group = stem;
    for (let count = 2; groups.has(group); count++) group = `${stem}-${count}`;
    groups.set(group, { ttys });
    for (const name of members) join(name, group);
  }

  const result = {
    ...inventory,
    ...(groups.size > 0 && { groups: Object.fromEntries(groups) }),
    hosts: { ...inventory.hosts },
  };
  for (const { name, observed } of sorted) {
    const host = hosts.get(name) ?? inventory.hosts[name] ?? {};
    const ttys = ownLines(result, name, host, observed, scope);
    result.hosts[name] = host.ttys || Object.keys(ttys).length > 0 ? { ...host, ttys } : host;
  }
  return result;
}

/** The host's own `ttys`, such that with its defaults and groups it declares what was observed. */
function ownLines(
  inventory: Inventory,
  name: string,
  host: InventoryHost,
  observed: Observed,
  scope: Scope,
): Record<string, Declaration> {
  const own = new Map(Object.entries(host.ttys ?? {}));
  const { entries: inherited } = resolveHost(inventory, name, { ...host, ttys: {} });
  const { entries: declared } = resolveHost(inventory, name, host);

  for (const [line, declaration] of declared) {
    if (observed.lines.has(line) || observed.skipped.has(line) || declaration.absent) continue;
    if (inherited.has(line) && !inherited.get(line)?.absent) own.set(line, { absent: true });
    else own.delete(line);
  }
  for (const [line, actual] of [...observed.lines].sort(([a], [b]) => byName(a, b))) {
    const declaration = declared.get(line);
    if (!declaration && (scope.declaredOnly || (isInactivePty(actual) && !scope.ptys))) continue;
    const base = inherited.get(line) ?? {};
    const current = declaration?.absent ? undefined : declaration;
    const wanted = {
      ...(current && scope.declaredOnly ? {} : essentials(actual)),
      ...pickFields(actual, namesIn(current ?? base)),
    };
    const changed = differences(wanted, current ?? base);
    // A field that the line has lost, or that is no longer text, can only be left undeclared.
    const kept = pickFields((current && own.get(line)) ?? {}, namesIn(actual));
    if (current && changed.length === 0 && namesIn(kept).length === namesIn(own.get(line) ?? {}).length) continue;
    own.set(line, overriding(base, { ...kept, ...pickFields(wanted, changed) }, changed));
    if (inherited.has(line) && namesIn(own.get(line) ?? {}).length === 0) own.delete(line);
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

interface Shared {
  readonly members: string[];
  readonly ttys: Record<string, Declaration>;
}

/** The lines that two or more hosts have alike, gathered by which hosts those are. The widest come first. */
function sharedLines(hosts: readonly { name: string; own: Record<string, Declaration> }[]): Shared[] {
  const holders = new Map<string, { line: string; declared: Declaration; members: string[] }>();
  for (const { name, own } of hosts) {
    for (const [line, declared] of Object.entries(own)) {
      const key = JSON.stringify([line, declared]);
      const holder = holders.get(key) ?? { line, declared, members: [] };
      holder.members.push(name);
      holders.set(key, holder);
    }
  }
  const groups = new Map<string, Shared>();
  for (const { line, declared, members } of [...holders.values()].sort((a, b) => byName(a.line, b.line))) {
    if (members.length < 2) continue;
    const group = groups.get(members.join("\n")) ?? { members, ttys: {} };
    group.ttys[line] = declared;
    groups.set(members.join("\n"), group);
  }
  return [...groups.values()].sort(
    (a, b) => b.members.length - a.members.length || byName(a.members.join(), b.members.join()),
  );
}
