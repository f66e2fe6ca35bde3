import { stringify } from "yaml";
import { escapeInvisibles } from "../format/text";
import { isRecord } from "./yaml-source";

export type Path = readonly string[];

/** Text is quoted unless it means the same in a block and between braces. */
function scalar(value: unknown): string {
  if (typeof value !== "string") return String(value);
  const plain = /^[\w/][\w ./+=@%-]*$/.test(value) && stringify(value, { lineWidth: 0 }) === `${value}\n`;
  return plain ? value : escapeInvisibles(JSON.stringify(value));
}

export function flowValue(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(flowValue).join(", ")}]`;
  if (!isRecord(value)) return scalar(value);
  const pairs = Object.entries(value).map(([key, item]) => flowPair(key, item));
  return pairs.length > 0 ? `{ ${pairs.join(", ")} }` : "{}";
}

export function flowPair(key: string, value: unknown): string {
  return `${scalar(key)}: ${flowValue(value)}`;
}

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
