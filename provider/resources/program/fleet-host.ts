import * as pulumi from "@pulumi/pulumi";
import { basesFirst } from "../../declaration/classes";
import type { Declaration } from "../../declaration/declaration";
import { declarationFor, patternsIn } from "../../declaration/patterns";
import { DIALECTS, TRAITS } from "../../format/dialects";
import { canSay } from "../../format/ttys/fields";
import { isPattern } from "../../format/ttys/patterns";
import { type ResolvedHost, wordsUsedBy } from "../../inventory/resolve";
import type { Inventory } from "../../inventory/schema";
import type { Context } from "../inputs";
import { FLEET_CONTEXT, type FromFleet, type TargetArgs, type TtysResource } from "./base";
import { TtysEntry } from "./entry";
import { TtysFile } from "./file";
import { GettyClass } from "./getty-class";
import { STAGES, type Stage, stageOf, stageOfAll } from "./login-order";

/** One host of a fleet, and what its resources have in common. */
interface Site {
  readonly host: ResolvedHost;
  readonly opts: pulumi.CustomResourceOptions;
  nameOf(...parts: string[]): string;
  target(context?: Partial<Context>): TargetArgs;
}

/** Names come from the host's key and never its position, so that one host's coming or going moves no other. */
export function resourcesFor(
  fleet: string,
  host: ResolvedHost,
  inventory: Inventory,
  opts: pulumi.CustomResourceOptions,
  takeComing: () => FromFleet["coming"],
): TtysResource[] {
  const site: Site = {
    host,
    opts,
    nameOf: (...parts) =>
      [fleet, ...[host.name, ...parts].map((part) => part.replace(/[%/:]/g, encodeURIComponent))].join("/"),
    target: (context) => ({
      ...host.target,
      [FLEET_CONTEXT]: { inventory: { fleet, host: host.name }, coming: takeComing(), ...context },
    }),
  };
  const classes = (absent: boolean): GettyClass[] =>
    basesFirst(host.classes)
      .filter(([, declared]) => (declared.absent ?? false) === absent)
      .map(
        ([name, declared]) =>
          new GettyClass(site.nameOf("gettytab", name), { ...site.target(), name, ...declared }, opts),
      );
  // The order in which they are made is the order in which they wait for each other.
  return [
    ...classes(false),
    ...(inventory.resources === "per-host" ? fileOf(site, [...host.entries], opts) : linesOf(site)),
    ...classes(true),
  ];
}

const sweeps = ({ unmanaged = "keep" }: ResolvedHost): boolean => unmanaged !== "keep";

function fileOf(
  { host, nameOf, target }: Site,
  entries: readonly (readonly [string, Declaration])[],
  opts: pulumi.CustomResourceOptions,
  context?: Partial<Context>,
): TtysFile[] {
  if (entries.length === 0 && !sweeps(host)) return [];
  const args = { ...target(context), entries: Object.fromEntries(entries), unmanaged: host.unmanaged };
  return [new TtysFile(nameOf(), args, opts)];
}

/** A `TtysEntry` for each name, and one `TtysFile` for the patterns and `unmanaged`. */
function linesOf(site: Site): TtysResource[] {
  const { host, nameOf, target } = site;
  const patterns = patternsIn(host.entries);
  // The file leaves a named line to its own resource, which therefore brings the patterns' fields along.
  const named = [...host.entries]
    .filter(([name]) => !isPattern(name))
    .map(([name, own]) => ({ name, ...declarationFor(name, own, patterns) }));
  const fileStage = stageOfAll([
    ...patterns.map(({ declared }) => declared),
    ...(sweeps(host) ? [{ absent: true }] : []),
  ]);
  const requiredWords = unportableWords(host);

  const make = (stage: Stage | undefined, dependsOn: TtysResource[]): TtysResource[] => {
    const [context, opts] = [{ requiredWords }, pulumi.mergeOptions(site.opts, { dependsOn })];
    const entries = patterns.map(({ key, declared }) => [key, declared] as const);
    return [
      ...named
        .filter((line) => stageOf(line) === stage)
        .map((line) => new TtysEntry(nameOf(line.name), { ...target(context), ...line }, opts)),
      ...(fileStage === stage ? fileOf(site, entries, opts, context) : []),
    ];
  };
  const staged: TtysResource[] = [];
  for (const stage of STAGES) staged.push(...make(stage, [...staged]));
  return [...staged, ...make(undefined, [])];
}

/** Each line checks the words of all its host's lines, so that none is written to a host that will refuse another. */
function unportableWords(host: ResolvedHost): Record<string, string> | undefined {
  const unportable = wordsUsedBy(host).filter(({ word }) => DIALECTS.some((dialect) => !canSay(TRAITS[dialect], word)));
  return unportable.length > 0 ? Object.fromEntries(unportable.map(({ word, line }) => [word, line])) : undefined;
}
