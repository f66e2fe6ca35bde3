import * as pulumi from "@pulumi/pulumi";
import type { Declaration } from "../../declaration/declaration";
import { DIALECTS, TRAITS } from "../../format/dialects";
import { TtysError } from "../../format/errors";
import { canSay } from "../../format/fields";
import { checkInventory, type Fleet, readInventory, selectHosts } from "../../inventory/load";
import { type ResolvedHost, wordsUsedBy } from "../../inventory/resolve";
import type { Inventory } from "../../inventory/schema";
import { intoWaves } from "../../inventory/waves";
import { FLEET_CONTEXT, type TtysResource } from "./base";
import { hideCallStack } from "./call-stack";
import { TtysEntry } from "./entry";
import { TtysFile } from "./file";
import { known } from "./known";
import { STAGES, type Stage, stageOf } from "./login-order";
import { StubbedResource } from "./stub";

/** The inputs of a `TtysFleet`. They decide which resources there are, so they must be known during a preview. */
export interface TtysFleetArgs {
  /** The path of a YAML inventory, from the program's folder, or the same as an object. Required. */
  inventory: pulumi.Input<string | Inventory>;
  /** Manage only the hosts that are in one of these groups. Default: every host. */
  groups?: pulumi.Input<pulumi.Input<string>[] | undefined>;
}

/** The options of a `TtysFleet`. */
export interface TtysFleetOptions extends pulumi.ComponentResourceOptions {
  /** With any value, every new line must exist and match, and nothing is written. Default: lines are adopted. */
  import?: string;
}

/** Stands between two waves. Without it, each line's state would list every line of the wave before. */
class Wave extends StubbedResource {
  constructor(name: string, opts: pulumi.CustomResourceOptions) {
    super("Wave", '({create:async()=>({id:"wave"})})', name, {}, opts);
  }
}

/** The lines of many hosts, from an inventory. It makes a `TtysEntry` for each line or a `TtysFile` for each host. */
export class TtysFleet extends pulumi.ComponentResource {
  /** The inventory's names for the hosts that this fleet manages. */
  readonly hosts: pulumi.Output<string[]>;

  constructor(name: string, args: TtysFleetArgs, opts: TtysFleetOptions = {}) {
    const { import: importId, ...options } = opts;
    const restore = hideCallStack();
    try {
      super("bsd-ttys:index:TtysFleet", name, {}, options);
    } finally {
      restore();
    }

    const build = ({ inventory, groups }: { inventory: unknown; groups?: string[] }): string[] => {
      const fleet = load(inventory);
      const hosts = withoutStack(() => selectHosts(fleet, groups));
      let previous: TtysResource[] = [];
      let gate: Wave[] = [];
      for (const [index, wave] of intoWaves(hosts, fleet.inventory.rollout?.waves ?? []).entries()) {
        if (index > 0)
          gate = [new Wave(`${name}/after-wave-${index}`, { parent: this, dependsOn: [...gate, ...previous] })];
        const waveOptions = { parent: this, dependsOn: gate, import: importId };
        previous = wave.flatMap((host) => resourcesFor(name, host, fleet.inventory, waveOptions));
      }
      return hosts.map((host) => host.name);
    };
    const given = { inventory: args?.inventory, groups: args?.groups };
    // Children that are made at once are waited for by whatever depends on the fleet.
    this.hosts = pulumi.output(isDeferred(given) ? resolve(given).then(build) : build(given as { inventory: unknown }));
    this.registerOutputs({ hosts: this.hosts });
  }
}

function isDeferred(value: unknown): boolean {
  if (pulumi.Output.isInstance(value) || value instanceof Promise) return true;
  return typeof value === "object" && value !== null && Object.values(value).some(isDeferred);
}

async function resolve(args: object): Promise<{ inventory: unknown; groups?: string[] }> {
  const found = await known(args);
  if (!found)
    throw new pulumi.RunError(
      "TtysFleet: `inventory` and `groups` must be known during a preview. For a host that is not, use TtysFile.",
    );
  if (found.secret)
    throw new pulumi.RunError(
      "TtysFleet: an inventory must hold no secret. Put credentials in stack config, or use TtysFile.",
    );
  return found.value as { inventory: unknown };
}

function load(inventory: unknown): Fleet {
  return withoutStack(() => {
    if (typeof inventory === "string") return readInventory(inventory);
    // The round trip drops fields that are `undefined`, which would otherwise override those of a group.
    return checkInventory(JSON.parse(JSON.stringify(inventory ?? null)), () => "inventory");
  });
}

function withoutStack<T>(action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw error instanceof TtysError ? new pulumi.RunError(error.message) : error;
  }
}

/** Names come from the host's key and never its position, so that one host's coming or going moves no other. */
function resourcesFor(
  fleet: string,
  host: ResolvedHost,
  inventory: Inventory,
  opts: pulumi.CustomResourceOptions,
): TtysResource[] {
  const nameOf = (...parts: string[]): string =>
    [fleet, ...parts.map((part) => part.replace(/[%/:]/g, encodeURIComponent))].join("/");
  const context = { inventory: { fleet, host: host.name } };
  const file = (entries: ResolvedHost["entries"], options: pulumi.CustomResourceOptions): TtysFile => {
    const args = {
      ...host.target,
      entries: Object.fromEntries(entries),
      unmanaged: host.unmanaged,
      [FLEET_CONTEXT]: context,
    };
    return new TtysFile(nameOf(host.name), args, options);
  };
  const sweeps = (host.unmanaged ?? "keep") !== "keep";
  if (inventory.resources === "per-host") return host.entries.size > 0 || sweeps ? [file(host.entries, opts)] : [];

  const requiredWords = unportableWords(host);
  const inStage = (stage: Stage | undefined): [string, Declaration][] =>
    [...host.entries].filter(([, declared]) => stageOf(declared) === stage);
  const off = inStage("goes-off").map(([line]) => line);
  const entriesOf = (stage: Stage | undefined, dependsOn: TtysEntry[]): TtysEntry[] => {
    const goingOff = stage && stage !== "goes-off" && off.length > 0 ? off : undefined;
    const target = { ...host.target, [FLEET_CONTEXT]: { ...context, requiredWords, goingOff } };
    const options = pulumi.mergeOptions(opts, { dependsOn });
    return inStage(stage).map(
      ([line, declared]) => new TtysEntry(nameOf(host.name, line), { ...target, name: line, ...declared }, options),
    );
  };
  const lines: TtysEntry[] = [];
  for (const stage of STAGES) lines.push(...entriesOf(stage, [...lines]));
  lines.push(...entriesOf(undefined, []));
  return sweeps ? [...lines, file(new Map(), pulumi.mergeOptions(opts, { dependsOn: lines }))] : lines;
}

/** Each line checks the words of all its host's lines, so that none is written to a host that will refuse another. */
function unportableWords(host: ResolvedHost): Record<string, string> | undefined {
  const unportable = wordsUsedBy(host).filter(({ word }) => DIALECTS.some((dialect) => !canSay(TRAITS[dialect], word)));
  return unportable.length > 0 ? Object.fromEntries(unportable.map(({ word, line }) => [word, line])) : undefined;
}
