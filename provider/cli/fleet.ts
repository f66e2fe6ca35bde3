import { existsSync } from "node:fs";
import { nearestHint } from "../format/nearest";
import { type FleetFile, readInventory, selectHosts } from "../inventory/load";
import type { ResolvedHost } from "../inventory/resolve";
import { choose, parseArguments, usage } from "./arguments";
import { READING_OPTIONS } from "./read-hosts";

const DEFAULT_INVENTORY = "inventory.yaml";
const FORMATS = ["text", "markdown", "json"] as const;

export type Format = (typeof FORMATS)[number];

/** What `diff`, `status`, `apply` and `destroy` work on. */
export interface Selection {
  readonly fleet: FleetFile;
  readonly hosts: readonly ResolvedHost[];
  readonly parallel: string;
  readonly format: Format;
  readonly yes: boolean;
}

export function select(command: "diff" | "status" | "apply" | "destroy", args: string[]): Selection {
  const writes = command === "apply" || command === "destroy";
  const options = { ...READING_OPTIONS, format: { type: "string", default: "text" } } as const;
  const withYes = { ...options, yes: { type: "boolean", short: "y" } } as const;
  const { values, positionals: names } = parseArguments(command, args, (writes ? withYes : options) as typeof withYes);
  const format = choose("--format", values.format, FORMATS);
  if (values.inventory === undefined && !existsSync(DEFAULT_INVENTORY)) {
    const remedy = `Name one with --inventory FILE, or make one with: bsd-ttys import HOST --inventory ${DEFAULT_INVENTORY} --write.`;
    throw usage(command, `there is no ${DEFAULT_INVENTORY} here. ${remedy}`);
  }

  const fleet = readInventory(values.inventory ?? DEFAULT_INVENTORY);
  const inGroups = selectHosts(fleet, values.group);
  const known = inGroups.map(({ name }) => name);
  const unknown = names.find((name) => !known.includes(name));
  if (unknown !== undefined) {
    const hint = /\.ya?ml$/.test(unknown) ? " An inventory is named with --inventory." : nearestHint(unknown, known);
    throw usage(command, `${values.group ? "those groups have" : "the inventory has"} no host \`${unknown}\`.${hint}`);
  }
  const hosts = inGroups.filter(({ name }) => names.length === 0 || names.includes(name));
  return { fleet, hosts, parallel: values.parallel, format, yes: values.yes === true };
}
