import { stringify } from "yaml";
import { escapeInvisibles } from "../format/text";
import { isRecord } from "./records";

export type Path = readonly string[];

/** Text is quoted unless it means the same in a block and between braces. */
export function scalar(value: unknown): string {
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
