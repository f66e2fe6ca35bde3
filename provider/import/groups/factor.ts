import type { Declaration } from "../../declaration/declaration";
import { declarationFor, patternsIn } from "../../declaration/patterns";
import { differences, essentials, type FieldName, type Fields, namesIn, pickFields } from "../../format/ttys/fields";
import { isInactivePty, isPattern } from "../../format/ttys/patterns";
import { resolveHost } from "../../inventory/resolve";
import type { Inventory, InventoryHost, InventoryLayer } from "../../inventory/schema";
import { byName } from "../../plan/order";
import type { Scope, Sighting } from "../observe";
import { canOverrideClass, ownClasses } from "../own-classes";
import { entriesOf, ownLines } from "../own-lines";
import { groupName } from "./group-names";
import { type Shared, sharesOf } from "./shares";
import { type Copy, coreOf, intoKinds, isNear, usualFields, usualLines } from "./stock-files";

/** A group must spare this many declarations: one line on three hosts, or two lines on two. */
const LEAST_SAVING = 2;

interface Member extends Sighting, Copy {
  /** What the inventory declared for the host before this import. */
  readonly before: ReadonlyMap<string, Declaration>;
  /** Most of its lines were not declared. */
  readonly isNewcomer: boolean;
}

/**
 * Puts what hosts have alike, and the inventory does not declare yet, into groups: one for each kind of stock file,
 * which comes first in a host's list, and one for each change that several hosts share, which comes last.
 */
export function factor(
  inventory: Inventory,
  sightings: readonly Sighting[],
  scope: Scope,
): { inventory: Inventory; newcomers: string[] } {
  const factoring = new Factoring(inventory, sightings, scope);
  const newcomers = factoring.members.filter((member) => member.isNewcomer);
  const unplaced = newcomers.filter((member) => !factoring.joinStockGroup(member));
  for (const dialect of [...new Set(unplaced.map(({ observed }) => observed.dialect))].sort(byName))
    factoring.addStockGroups(unplaced.filter(({ observed }) => observed.dialect === dialect));
  for (const member of newcomers) factoring.joinFittingGroups(member);
  factoring.addSharedChanges();
  return { inventory: factoring.inventory, newcomers: newcomers.map(({ name }) => name) };
}

class Factoring {
  readonly members: readonly Member[];
  private readonly groups: Record<string, InventoryLayer>;
  private readonly hosts: Record<string, InventoryHost>;

  constructor(
    private readonly original: Inventory,
    sightings: readonly Sighting[],
    private readonly scope: Scope,
  ) {
    this.groups = { ...original.groups };
    this.hosts = { ...original.hosts };
    this.members = sightings.map((sighting) => {
      const before = entriesOf(original, this.hostOf(sighting));
      // A name with a * in it is a line only on a host that has it. In a group it would be a pattern for the rest.
      const lines = new Map(
        [...sighting.observed.lines].filter(
          ([line, fields]) => !isPattern(line) && (scope.ptys || !isInactivePty(fields)),
        ),
      );
      const undeclared = [...lines.keys()].filter((line) => !before.has(line));
      return { ...sighting, lines, before, isNewcomer: undeclared.length * 2 > lines.size };
    });
  }

  get inventory(): Inventory {
    const { original, groups, hosts } = this;
    return { ...original, ...(Object.keys(groups).length > 0 && { groups }), hosts };
  }

  /** Joins the group that is nearest to the host's file, if one is near. */
  joinStockGroup(member: Member): boolean {
    const [best] = this.openTo(member)
      .map(([name, lines]) => {
        const alike = lines.filter(([line, declared]) => holds(member, line, declared)).length;
        return { name, alike, size: lines.length };
      })
      .filter(({ alike, size }) => isNear(alike, size, member.lines.size))
      .sort((a, b) => 2 * b.alike - b.size - (2 * a.alike - a.size));
    if (best) this.join(member, best.name, "first");
    return best !== undefined;
  }

  addStockGroups(members: readonly Member[]): void {
    let commonest: Record<string, Declaration> | undefined;
    for (const kind of intoKinds(members).filter((each) => each.length > 1)) {
      const ttys = this.stockLines(kind);
      if (Object.keys(ttys).length === 0) continue;
      const name = this.addGroup(kind, { ttys }, commonest && { ttys: linesBeyond(commonest, ttys) });
      for (const member of kind) this.join(member, name, "first");
      commonest ??= ttys;
    }
  }

  /** Joins each group that is true of the host, and that leaves less to be said under it. */
  joinFittingGroups(member: Member): void {
    for (const [name, lines] of this.openTo(member)) {
      if (!lines.every(([line, declared]) => holds(member, line, declared))) continue;
      const [without, count] = [this.hostOf(member), this.toDeclare(member).length];
      this.join(member, name, "last");
      if (this.toDeclare(member).length >= count) this.hosts[member.name] = without;
    }
  }

  /** Gathers what is left by the hosts that have it alike. */
  addSharedChanges(): void {
    for (const { members, layer } of sharesOf(this.members, (member) => this.leftOver(member))) {
      const home = this.stockGroupOf(members, layer);
      const size = Object.values(layer).flatMap(Object.keys).length;
      if (home) {
        const { ttys, gettytab } = this.groups[home] ?? {};
        this.groups[home] = {
          ttys: { ...ttys, ...layer.ttys },
          ...((gettytab ?? layer.gettytab) && { gettytab: { ...gettytab, ...layer.gettytab } }),
        };
      } else if ((members.length - 1) * size >= LEAST_SAVING) {
        const name = this.addGroup(members, layer, layer);
        for (const member of members) this.join(member, name, "last");
      }
    }
  }

  /** The group named for their system that has just these hosts, if what they share is new and so belongs in it. */
  private stockGroupOf(members: readonly Member[], { ttys = {} }: Shared): string | undefined {
    const [first] = members;
    if (!first || members.length < 2) return undefined;
    if (members.some(({ before }) => Object.keys(ttys).some((line) => before.has(line)))) return undefined;
    const [name] = this.hostOf(first).groups ?? [];
    if (!name?.startsWith(first.observed.dialect) || !holdsNoSettings(this.groups[name] ?? {})) return undefined;
    const isIn = (host: InventoryHost): boolean => host.groups?.includes(name) === true;
    const all = members.every((member) => isIn(this.hostOf(member)));
    return all && Object.values(this.hosts).filter(isIn).length === members.length ? name : undefined;
  }

  private leftOver(member: Member): Shared {
    const host = this.hostOf(member);
    const { classes } = resolveHost(this.inventory, member.name, host);
    const gettytab = Object.entries(ownClasses(this.inventory, host, member.observed, this.scope));
    return {
      ttys: Object.fromEntries(this.toDeclare(member)),
      gettytab: Object.fromEntries(gettytab.filter(([name]) => !classes.has(name))),
    };
  }

  /** What would stand under the host, and does not yet. Drift on a line that was declared is the host's own affair. */
  private toDeclare(member: Member): [string, Declaration][] {
    const host = this.hostOf(member);
    return Object.entries(ownLines(this.inventory, host, member.observed, this.scope)).filter(
      ([line]) =>
        !Object.hasOwn(host.ttys ?? {}, line) && !isPattern(line) && (member.isNewcomer || !member.before.has(line)),
    );
  }

  private stockLines(kind: readonly Member[]): Record<string, Declaration> {
    const lines = usualLines(kind).map((line) => {
      const holders = kind.flatMap((member) => {
        const actual = member.lines.get(line);
        return actual ? [{ actual, ...this.sourcesOf(member, line) }] : [];
      });
      const usual = usualFields((field) => {
        // A stock group stands above the defaults and the patterns, and must not take a line away from them.
        if (holders.some(({ actual, below }) => below[field] !== undefined && below[field] === actual[field]))
          return [];
        return coreOf(holders.filter(({ above }) => !says(above, field))).map(({ actual }) => actual[field]);
      });
      return [line, usual] as const;
    });
    return Object.fromEntries(
      lines.filter(
        ([line, usual]) => namesIn(usual).length > 0 && kind.every((member) => canOverride(member, line, usual)),
      ),
    );
  }

  /** What is already said of a line, by the layers that a stock group would beat and by those that would beat it. */
  private sourcesOf(member: Member, line: string): { below: Fields; above: Declaration } {
    const { defaults, ...rest } = this.original;
    const named = Object.entries(defaults?.ttys ?? {}).find(([key]) => key === line)?.[1];
    return {
      below: declarationFor(line, named, patternsIn(member.before)) ?? {},
      above: entriesOf(rest, this.hostOf(member)).get(line) ?? {},
    };
  }

  /** The groups that the host can join for their lines and classes alone, with those lines. */
  private openTo(member: Member): [string, [string, Declaration][]][] {
    return Object.entries(this.groups).flatMap(([name, group]) => {
      const lines = Object.entries(group.ttys ?? {});
      const open =
        holdsNoSettings(group) &&
        Object.entries(group.gettytab ?? {}).every((entry) => canOverrideClass(member.observed, ...entry)) &&
        !this.hostOf(member).groups?.includes(name) &&
        lines.every(([line, declared]) => !isPattern(line) && canOverride(member, line, declared));
      return open && lines.length > 0 ? [[name, lines]] : [];
    });
  }

  private addGroup(members: readonly Member[], layer: InventoryLayer, special: InventoryLayer | undefined): string {
    const name = groupName(members, this.members, special, (each) => each in this.groups);
    this.groups[name] = layer;
    return name;
  }

  private join(member: Member, group: string, place: "first" | "last"): void {
    const { groups = [], ...host } = this.hostOf(member);
    this.hosts[member.name] = { ...host, groups: place === "first" ? [group, ...groups] : [...groups, group] };
  }

  private hostOf({ name }: Sighting): InventoryHost {
    return this.hosts[name] ?? {};
  }
}

const holdsNoSettings = (group: InventoryLayer): boolean =>
  Object.keys(group).every((key) => key === "ttys" || key === "gettytab");

const says = (declared: Declaration, field: FieldName): boolean => declared[field] !== undefined;

function holds({ observed }: Sighting, line: string, declared: Declaration): boolean {
  const actual = observed.lines.get(line);
  return declared.absent ? !actual : actual !== undefined && differences(declared, actual).length === 0;
}

/** A host can override a group's value, but cannot undeclare it for a line or a field that has to be left alone. */
function canOverride({ observed }: Sighting, line: string, declared: Declaration): boolean {
  const actual = observed.lines.get(line);
  return !observed.skipped.has(line) && (!actual || namesIn(declared).every((field) => says(actual, field)));
}

function linesBeyond(model: Record<string, Declaration>, ttys: Record<string, Declaration>): Record<string, Fields> {
  const beyond = Object.entries(ttys).map(
    ([line, declared]) => [line, pickFields(declared, differences(essentials(declared), model[line]))] as const,
  );
  return Object.fromEntries(beyond.filter(([, fields]) => namesIn(fields).length > 0));
}
