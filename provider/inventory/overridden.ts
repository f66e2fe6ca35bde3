import { isDeepStrictEqual } from "node:util";
import { groupBy } from "../format/group-by";
import { printable } from "../format/text";
import { isPattern, matcherOf } from "../format/ttys/patterns";
import { flowPair, type Path } from "./flow-yaml";
import type { Fleet, FleetFile } from "./load";
import { isRecord } from "./records";
import { layersOf, type PlacedLayer, type ResolvedHost } from "./resolve";

const MOST_PLACES_SHOWN = 10;

/** One value of a layer, such as `secure: false` in `ttys.console`. */
interface Setting {
  readonly layer: Path;
  /** The map that holds it, within its layer. Settings of different layers compete where this is the same. */
  readonly map: Path;
  readonly field: string;
  readonly value: unknown;
}

/** What became of a setting on the hosts that it reaches. */
interface Fate {
  readonly setting: Setting;
  readonly hosts: Set<string>;
  holdsSomewhere: boolean;
  /** The settings that beat it with another value, each with the hosts on which it does. */
  readonly rivals: Map<Setting, Set<string>>;
}

const id = (path: Path): string => JSON.stringify(path);
const pathOf = ({ layer, map, field }: Setting): Path => [...layer, ...map, field];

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
  const alike = groupBy(idle, ({ setting, rivals }) =>
    id([...setting.layer, ...setting.map, ...[...rivals.keys()].flatMap(pathOf)]),
  );
  const locate = (setting: Setting): string =>
    "source" in fleet ? `${fleet.source.locate({ path: pathOf(setting), inKey: true })}: ` : "";
  return [...alike.values()].map((fates) => describe(fates, locate));
}

function fatesIn({ inventory, hosts }: Fleet): Fate[] {
  const layers = new Map<string, Setting[]>();
  const settingsOf = ({ path, layer }: PlacedLayer): Setting[] => {
    const settings = layers.get(id(path)) ?? settingsIn(layer, path, []);
    layers.set(id(path), settings);
    return settings;
  };
  const fates = new Map<Setting, Fate>();
  for (const host of hosts) {
    const settings = layersOf(inventory, host.name, inventory.hosts[host.name] ?? {}).flatMap(settingsOf);
    const maps = groupBy(settings, ({ map }) => map.join("\n"));
    for (const competing of maps.values()) {
      for (const [index, setting] of competing.entries()) {
        const fate = fates.get(setting) ?? { setting, hosts: new Set(), holdsSomewhere: false, rivals: new Map() };
        fates.set(setting, fate);
        fate.hosts.add(host.name);
        if (fate.holdsSomewhere) continue;
        const later = competing.slice(index + 1).filter((other) => displaces(other, setting));
        const contests = later.length > 0 ? [later] : namesAbove(setting, host, maps);
        fate.holdsSomewhere = contests.length === 0 || contests.some((stronger) => stronger.length === 0);
        const lost = contests.filter((stronger) => !agrees(stronger.at(-1), setting));
        for (const rival of lost.flat().filter((other) => !agrees(other, setting)))
          fate.rivals.set(rival, (fate.rivals.get(rival) ?? new Set()).add(host.name));
      }
    }
  }
  return [...fates.values()];
}

/**
 * For each named line that a pattern matches, the settings that beat the pattern there. Only the host knows what
 * else it matches, so this is asked only where the inventory spells out the whole file, as an import does.
 */
function namesAbove(setting: Setting, { entries }: ResolvedHost, maps: ReadonlyMap<string, Setting[]>): Setting[][] {
  const [section, key = ""] = setting.map;
  if (section !== "ttys" || !isPattern(key) || isManner(setting)) return [];
  if (entries.get("console")?.command === undefined) return [];
  const matches = matcherOf(key);
  return [...entries]
    .filter(([line]) => !isPattern(line) && matches(line))
    .map(([line]) => (maps.get(`ttys\n${line}`) ?? []).filter((other) => displaces(other, setting)));
}

function settingsIn(values: object, layer: Path, map: Path): Setting[] {
  return Object.entries(values).flatMap(([field, value]) =>
    isRecord(value) && !(map[0] === "gettytab" && map.length === 2)
      ? settingsIn(value, layer, [...map, field])
      : [{ layer, map, field, value }],
  );
}

const isManner = ({ field }: Setting): boolean => field === "optional" || field === "unique";
const removes = ({ field, value }: Setting): boolean => field === "absent" && value === true;

/** `absent` and the other fields of a line replace each other. */
function displaces(later: Setting, earlier: Setting): boolean {
  if (later.field === earlier.field) return true;
  return (removes(later) || removes(earlier)) && !isManner(later) && !isManner(earlier);
}

function agrees(other: Setting | undefined, { field, value }: Setting): boolean {
  return other?.field === field && isDeepStrictEqual(other.value, value);
}

function describe(fates: readonly Fate[], locate: (setting: Setting) => string): string {
  const [{ setting, hosts, rivals }] = fates as [Fate];
  const spell = (first: Setting, all: readonly Setting[]): string => {
    const pairs = all.map(({ field, value }) => flowPair(field, value));
    return `${locate(first)}${[...first.layer, ...first.map].join(".")} { ${pairs.join(", ")} }`;
  };
  const places = [...groupBy(rivals.keys(), ({ layer }) => id(layer)).values()]
    .map((inLayer) => ({ inLayer, reach: new Set(inLayer.flatMap((rival) => [...(rivals.get(rival) ?? [])])).size }))
    .sort((a, b) => b.reach - a.reach)
    .map(({ inLayer, reach }) => {
      const [first = [], ...others] = groupBy(inLayer, ({ map }) => id(map)).values();
      const lines = others.length > 0 ? ` and the like on ${others.length} more of its lines` : "";
      return `  ${spell(first[0] as Setting, first)}${lines}${reach > 1 ? `, for ${reach} hosts` : ""}`;
    });

  const reach = `${hosts.size === 1 ? "the one host" : `all ${hosts.size} hosts`} that it reaches`;
  const problem = [...rivals.keys()].some(({ map }) => id(map) !== id(setting.map))
    ? `does nothing to the lines that are declared by name: a name beats a pattern, on ${reach}`
    : `does nothing: it is overridden on ${reach}`;
  const more = places.length - MOST_PLACES_SHOWN;
  const settings = fates.map((fate) => fate.setting);
  return [
    `${spell(setting, settings)} ${problem}. To apply it, remove:`,
    ...places.slice(0, MOST_PLACES_SHOWN),
    ...(more > 0 ? [`  … and ${more} more.`] : []),
  ]
    .map(printable)
    .join("\n");
}
