import * as pulumi from "@pulumi/pulumi";
import { TtysError } from "../../format/errors";
import { checkInventory, type Fleet, readInventory, selectHosts } from "../../inventory/load";
import { overriddenValues } from "../../inventory/overridden";
import type { Inventory } from "../../inventory/schema";
import { intoWaves } from "../../inventory/waves";
import { hideCallStack } from "../internals/call-stack";
import { say } from "../internals/run";
import { StubbedResource } from "../internals/stub";
import { forEngine } from "../internals/text";
import type { TtysResource } from "./base";
import { resourcesFor } from "./fleet-host";
import { isDeferred, known } from "./known";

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

/**
 * The lines of many hosts, from an inventory. It makes a `TtysEntry` for each line or a `TtysFile` for each host,
 * and a `GettyClass` for each class.
 */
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
      if (pulumi.runtime.isDryRun()) for (const warning of overriddenValues(fleet, hosts)) void say("warn", warning);
      let previous: TtysResource[] = [];
      let gate: Wave[] = [];
      for (const [index, wave] of intoWaves(hosts, fleet.inventory.rollout?.waves ?? []).entries()) {
        if (index > 0)
          gate = [new Wave(`${name}/after-wave-${index}`, { parent: this, dependsOn: [...gate, ...previous] })];
        const waveOptions = { parent: this, dependsOn: gate, import: importId };
        const coming = wave.length > 1 && !pulumi.runtime.isDryRun() ? [wave.map((host) => host.target)] : [];
        previous = wave.flatMap((host) => resourcesFor(name, host, fleet.inventory, waveOptions, () => coming.pop()));
      }
      return hosts.map((host) => host.name);
    };
    const given = { inventory: args?.inventory, groups: args?.groups };
    // Children that are made at once are waited for by whatever depends on the fleet.
    this.hosts = pulumi.output(isDeferred(given) ? resolve(given).then(build) : build(given as { inventory: unknown }));
    this.registerOutputs({ hosts: this.hosts });
  }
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
    throw error instanceof TtysError ? new pulumi.RunError(forEngine(error.message)) : error;
  }
}
