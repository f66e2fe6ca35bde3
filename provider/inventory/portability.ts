import { type Dialect, TRAITS } from "../format/dialects";
import { capabilityProblem } from "../format/gettytab/capabilities";
import { printable } from "../format/text";
import { canSay } from "../format/ttys/fields";
import { isPattern } from "../format/ttys/patterns";
import type { FleetFile } from "./load";
import { layersOf, type ResolvedHost, wordsUsedBy } from "./resolve";
import { INVENTORY_VERSION } from "./schema";

/** The words and capabilities that a host's system does not have, where its dialect is known without asking it. */
export function whatSystemsLack(fleet: FleetFile, fallback: Dialect | undefined): string[] {
  return fleet.hosts.flatMap((host) => {
    const dialect = host.target.dialect ?? fallback;
    if (!dialect) return [];
    const report = (section: Section, name: string, problem: string): string =>
      printable(`${placeOf(fleet, host, section, name)}: ${host.name}: ${name}: ${problem}`);

    const words = wordsUsedBy(host)
      .filter(({ word }) => !canSay(TRAITS[dialect], word))
      .map(({ line, word }) =>
        report("ttys", line, `${TRAITS[dialect].title} has no \`${word}\`. Leave it out for this host.`),
      );
    const capabilities = [...host.classes].flatMap(([name, { capabilities: declared = {} }]) =>
      Object.entries(declared).flatMap(([capability, value]) => {
        const problem = capabilityProblem(capability, value, dialect);
        return problem ? [report("gettytab", name, `\`${capability}\` ${problem}`)] : [];
      }),
    );
    return [...words, ...capabilities];
  });
}

/** A release that reads only version 1 takes a pattern for a line's name, and only the version can make it refuse the file. */
export function unversionedPatterns(fleet: FleetFile): string[] {
  if ((fleet.inventory.version ?? 1) >= INVENTORY_VERSION) return [];
  for (const host of fleet.hosts) {
    const pattern = [...host.entries.keys()].find(isPattern);
    if (pattern === undefined) continue;
    return [
      printable(
        `${placeOf(fleet, host, "ttys", pattern)}: a release from before patterns would take the pattern \`${pattern}\` for a line's name. Set \`version: ${INVENTORY_VERSION}\`, so that it refuses the file.`,
      ),
    ];
  }
  return [];
}

type Section = "ttys" | "gettytab";

/** Where the strongest of a host's layers declares a line or a class. */
function placeOf({ inventory, source }: FleetFile, { name }: ResolvedHost, section: Section, key: string): string {
  const { path = [] } =
    layersOf(inventory, name, inventory.hosts[name] ?? {}).findLast(({ layer }) =>
      Object.hasOwn(layer[section] ?? {}, key),
    ) ?? {};
  return source.locate({ path: [...path, section, key], inKey: true });
}
