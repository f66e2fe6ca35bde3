import { isDeepStrictEqual } from "node:util";
import { printable } from "../format/text";
import type { Fleet, FleetFile } from "./load";
import { flowPair, type Path } from "./render-yaml";
import { layersOf, type ResolvedHost } from "./resolve";
import { isRecord } from "./yaml-source";

const MOST_PLACES_SHOWN = 10;

/** One value of a layer, such as `ttys.console.secure`. */
interface Setting {
  /** From the top of the inventory. */
  readonly path: Path;
  /** Within its layer. Two settings with the same key compete. */
  readonly key: Path;
  readonly value: unknown;
}

/** What became of a setting on the hosts that it reaches. */
interface Fate {
  readonly setting: Setting;
  readonly hosts: Set<string>;
  holdsSomewhere: boolean;
  /** The settings that beat it with another value, each with the hosts on which it does. */
  readonly rivals: Map<string, { readonly setting: Setting; readonly hosts: Set<string> }>;
}

const id = (path: Path): string => JSON.stringify(path);

/**
 * A warning for each value that is overridden on every host that it reaches, with the places that override it.
 * Values that reach none of `hosts` are passed over, so that a stack hears only of its own.
 */
export function overriddenValues(fleet: Fleet | FleetFile, hosts: readonly ResolvedHost[] = fleet.hosts): string[] {
  const chosen = new Set(hosts.map(({ name }) => name));
  const idle = fatesIn(fleet).filter(
    (fate) => !fate.holdsSomewhere && fate.rivals.size > 0 && [...fate.hosts].some((name) => chosen.has(name)),
  );
  // The fields of one line that are all beaten by the same `absent`, say, are one warning.
  const alike = new Map<string, Fate[]>();
  for (const fate of idle) {
    const key = id([id(fate.setting.path.slice(0, -1)), ...fate.rivals.keys()]);
    alike.set(key, [...(alike.get(key) ?? []), fate]);
  }
  const locate = (path: Path): string => ("source" in fleet ? `${fleet.source.locate({ path, inKey: true })}: ` : "");
  return [...alike.values()].map((fates) => describe(fates, locate));
}

function fatesIn({ inventory }: Fleet): Fate[] {
  const fates = new Map<string, Fate>();
  for (const [name, host] of Object.entries(inventory.hosts)) {
    const settings = layersOf(inventory, name, host).flatMap(({ path, layer }) => settingsIn(layer, path, []));
    const siblings = new Map<string, Setting[]>();
    for (const setting of settings) {
      const parent = id(setting.key.slice(0, -1));
      siblings.set(parent, [...(siblings.get(parent) ?? []), setting]);
    }
    for (const setting of settings) {
      const fate = fates.get(id(setting.path)) ?? newFate(setting);
      fates.set(id(setting.path), fate);
      fate.hosts.add(name);
      const others = siblings.get(id(setting.key.slice(0, -1))) ?? [];
      const stronger = others.slice(others.indexOf(setting) + 1).filter((other) => displaces(other, setting));
      if (stronger.length === 0) fate.holdsSomewhere = true;
      if (stronger.length === 0 || agrees(stronger.at(-1), setting)) continue;
      for (const rival of stronger.filter((other) => !agrees(other, setting))) {
        const known = fate.rivals.get(id(rival.path)) ?? { setting: rival, hosts: new Set() };
        known.hosts.add(name);
        fate.rivals.set(id(rival.path), known);
      }
    }
  }
  return [...fates.values()];
}

const newFate = (setting: Setting): Fate => ({ setting, hosts: new Set(), holdsSomewhere: false, rivals: new Map() });

function settingsIn(value: unknown, layer: Path, key: Path): Setting[] {
  if (!isRecord(value)) return [{ path: [...layer, ...key], key, value }];
  return Object.entries(value).flatMap(([name, item]) => settingsIn(item, layer, [...key, name]));
}

const fieldOf = ({ key }: Setting): string => key.at(-1) ?? "";
const removes = (setting: Setting): boolean => fieldOf(setting) === "absent" && setting.value === true;

/** `absent` and the other fields of a line replace each other. */
function displaces(later: Setting, earlier: Setting): boolean {
  return fieldOf(later) === fieldOf(earlier) || removes(later) || removes(earlier);
}

function agrees(other: Setting | undefined, setting: Setting): boolean {
  return other !== undefined && fieldOf(other) === fieldOf(setting) && isDeepStrictEqual(other.value, setting.value);
}

function describe(fates: readonly Fate[], locate: (path: Path) => string): string {
  const [{ setting, hosts, rivals }] = fates as [Fate];
  const spell = (first: Setting, all: readonly Setting[]): string =>
    `${first.path.slice(0, -1).join(".")} { ${all.map((each) => flowPair(fieldOf(each), each.value)).join(", ")} }`;
  const value = spell(
    setting,
    fates.map((fate) => fate.setting),
  );
  const reach = hosts.size === 1 ? "the one host" : `all ${hosts.size} hosts`;
  const places = [...rivals.values()]
    .sort((a, b) => b.hosts.size - a.hosts.size)
    .map(({ setting: rival, hosts: { size } }) => {
      return `  ${locate(rival.path)}${spell(rival, [rival])}${size > 1 ? `, for ${size} hosts` : ""}`;
    });
  const more = places.length - MOST_PLACES_SHOWN;
  return [
    `${locate(setting.path)}${value} does nothing: it is overridden on ${reach} that it reaches. To apply it, remove:`,
    ...places.slice(0, MOST_PLACES_SHOWN),
    ...(more > 0 ? [`  … and ${more} more.`] : []),
  ]
    .map(printable)
    .join("\n");
}
