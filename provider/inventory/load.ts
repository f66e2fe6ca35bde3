import { type InputProblem, problemsIn } from "../declaration/schema";
import { TtysError, within } from "../format/errors";
import { nearestHint } from "../format/nearest";
import { printable } from "../format/text";
import { type Decoded, decodeInventory, MAX_INVENTORY_BYTES } from "./encoding";
import { readLocalFile } from "./local-file";
import { inOrderOf, isRecord } from "./records";
import { crossCheck, type ResolvedHost, resolveHost } from "./resolve";
import { INVENTORY_VERSION, type Inventory, inventorySchema } from "./schema";
import { YamlSource } from "./yaml-source";

export interface Fleet {
  readonly inventory: Inventory;
  readonly hosts: readonly ResolvedHost[];
}

export interface FleetFile extends Fleet {
  readonly source: YamlSource;
}

const MOST_PROBLEMS_SHOWN = 20;

export function readInventory(file: string): FleetFile & { readonly decoded: Decoded } {
  const bytes = readLocalFile(file, MAX_INVENTORY_BYTES);
  const decoded = within(file, () => decodeInventory(bytes));
  return { ...parseInventory(decoded.text, file), decoded };
}

export function parseInventory(text: string, file: string): FleetFile {
  const source = new YamlSource(text, file);
  // An empty file is more likely cut short than meant to give back every line.
  return { ...checkInventory(source.value ?? {}, (problem) => source.locate(problem)), source };
}

export function checkInventory(value: unknown, locate: (problem: InputProblem) => string): Fleet {
  const refuse = (problems: readonly InputProblem[]): TtysError => {
    const lines = problems.slice(0, MOST_PROBLEMS_SHOWN).map((problem) => {
      return printable(`${locate(problem)}: ${problem.path.join(".") || "the inventory"} ${problem.message}`);
    });
    const more = problems.length - lines.length;
    return new TtysError(
      "invalid-inventory",
      [...new Set(lines), ...(more > 0 ? [`… and ${more} more.`] : [])].join("\n"),
    );
  };
  if (isRecord(value) && Number(value.version) > INVENTORY_VERSION) {
    const message = `is ${value.version}, and this release reads up to ${INVENTORY_VERSION}. Upgrade pulumi-bsd-ttys.`;
    throw refuse([{ path: ["version"], message, inKey: false }]);
  }
  const { data, error } = inventorySchema.safeParse(value);
  if (!data) throw refuse(problemsIn(error));
  const inventory = inOrderOf(data, value);

  const hosts = Object.entries(inventory.hosts).map(([name, host]) => resolveHost(inventory, name, host));
  const problems = crossCheck(inventory, hosts);
  if (problems.length > 0) throw refuse(problems);
  return { inventory, hosts };
}

/** The hosts that are in any of `groups`, or all of them if that is not given. */
export function selectHosts(
  { inventory, hosts }: Fleet,
  groups: readonly string[] | undefined,
): readonly ResolvedHost[] {
  if (!groups) return hosts;
  const known = Object.keys(inventory.groups ?? {});
  if (!Array.isArray(groups) || groups.length === 0) {
    throw new TtysError(
      "invalid-value",
      "`groups` must be a list of at least one group. Leave it out to take every host.",
    );
  }
  const unknown = groups.find((group) => !known.includes(group));
  if (unknown !== undefined) {
    const hint = nearestHint(String(unknown), known) || ` It has: ${known.join(", ") || "none"}.`;
    throw new TtysError("invalid-value", printable(`the inventory has no group \`${unknown}\`.${hint}`));
  }
  return hosts.filter((host) => host.groups.some((group) => groups.includes(group)));
}
