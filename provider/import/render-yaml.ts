import { flowPair, type Path, scalar } from "../inventory/flow-yaml";
import { isRecord } from "../inventory/records";

/** Each line of a ttys file is one line of YAML, so that a change to it is a change to one line in Git. */
export function fitsOneLine(path: Path, value: unknown): boolean {
  const depth = path[0] === "defaults" ? 1 : 2;
  return (
    !isRecord(value) ||
    Object.keys(value).length === 0 ||
    path[0] === "rollout" ||
    (path.length > depth && !["ttys", "gettytab"].includes(path.slice(depth).join()))
  );
}

/** The lines of one key of a block map, without indentation. `path` ends in that key. */
export function blockPair(path: Path, value: unknown): string[] {
  const key = path.at(-1) ?? "";
  if (fitsOneLine(path, value) || !isRecord(value)) return [flowPair(key, value)];
  const children = Object.entries(value).flatMap(([child, item]) => blockPair([...path, child], item));
  return [`${scalar(key)}:`, ...children.map((line) => `  ${line}`)];
}

/** The keys that an import may add, in the order in which they read best: settings, then what holds lines. */
const LATE_KEYS = ["resources", "groups", "hosts", "gettytab", "ttys"];

export const rankOf = (key: string): number => (key === "version" ? -2 : LATE_KEYS.indexOf(key));

export function renderYaml(inventory: object): string {
  return `${Object.entries(inventory)
    .sort(([a], [b]) => rankOf(a) - rankOf(b))
    .flatMap(([key, value]) => blockPair([key], value))
    .join("\n")}\n`;
}
