import { isDeepStrictEqual } from "node:util";
import { isMap, isScalar, isSeq, type Pair, type ParsedNode, type Scalar, type YAMLMap, type YAMLSeq } from "yaml";
import { TtysError } from "../format/errors";
import { flowPair, flowValue, type Path } from "../inventory/flow-yaml";
import { type FleetFile, parseInventory } from "../inventory/load";
import { changedHosts } from "../inventory/resolve";
import type { Inventory } from "../inventory/schema";
import { isRecord } from "../inventory/yaml-source";
import { blockPair, fitsOneLine, rankOf } from "./render-yaml";

type KeyedPair = Pair<Scalar.Parsed, ParsedNode | null>;
type Values = Record<string, unknown>;

const MOST_PASSES = 4;

interface Edit {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

/**
 * Makes an inventory's text say `wanted`, by editing only the values that differ. Printing the document again
 * would keep its comments too, but not its spacing, and so would not give a small diff.
 */
export function patchInventory(existing: FleetFile, wanted: Inventory, file: string): string {
  // An edit under an anchor changes its aliases too, and the next pass writes out what those said before.
  for (let draft = existing, pass = 0; pass <= MOST_PASSES; pass++) {
    const { source } = draft;
    if (isDeepStrictEqual(draft.inventory, wanted)) return source.text;
    const patcher = new Patcher(source.text);
    if (isMap(source.root)) patcher.patchMap(source.root, [], { ...draft.inventory }, { ...wanted });
    try {
      draft = parseInventory(patcher.result(), file);
    } catch (error) {
      if (!(error instanceof TtysError)) throw error;
      break;
    }
  }
  const hosts = changedHosts(existing.inventory, wanted);
  throw new TtysError(
    "shared-yaml",
    `${file} is unchanged: what differs on ${hosts.join(", ")} is written through an anchor or a merge key that others use too. Move the shared lines into a group, or edit it by hand.`,
  );
}

class Patcher {
  private readonly edits: Edit[] = [];
  private readonly lineEnd: string;

  constructor(private readonly text: string) {
    this.lineEnd = text.includes("\r\n") ? "\r\n" : "\n";
  }

  result(): string {
    let [result, copied] = ["", 0];
    for (const { start, end, text } of this.edits.toSorted((a, b) => a.start - b.start || a.end - b.end)) {
      result += this.text.slice(copied, start) + text;
      copied = Math.max(copied, end);
    }
    return result + this.text.slice(copied);
  }

  patchMap(map: YAMLMap.Parsed, path: Path, old: Values, wanted: Values): void {
    const pairs = map.items.filter((pair): pair is KeyedPair => isScalar(pair.key));
    const written = new Set(pairs.map((pair) => pair.key.source));
    const isGone = ({ key }: KeyedPair): boolean => key.source !== "<<" && !Object.hasOwn(wanted, key.source);
    for (const [index, pair] of pairs.entries()) {
      const key = pair.key.source;
      if (isGone(pair))
        this.remove(
          pair,
          map,
          pairs.slice(0, index).findLast((each) => !isGone(each)),
          pairs[index + 1],
          pairs[index - 1],
        );
      else if (key !== "<<") this.patchPair(pair, map, [...path, key], old[key], wanted[key]);
    }
    const added = Object.entries(wanted).filter(
      ([key, value]) => !written.has(key) && !isDeepStrictEqual(old[key], value),
    );
    // Only at the top and in a host are the keys ours. Elsewhere they are names, and a new one goes last.
    const isOrdered = path.length === 0 || (path.length === 2 && path[0] !== "defaults");
    const rank = (key: string): number => (isOrdered ? rankOf(key) : 0);
    for (const [key, value] of added.sort(([a], [b]) => rank(a) - rank(b))) {
      const next = pairs.findIndex((pair) => rank(pair.key.source) > rank(key));
      this.addPair(map, [...path, key], value, pairs, next < 0 ? pairs.length : next);
    }
  }

  private addPair(map: YAMLMap.Parsed, path: Path, value: unknown, pairs: readonly KeyedPair[], index: number): void {
    const [previous, first] = [pairs[index - 1], pairs[0]];
    if (!first) return;
    const column = this.columnOf(first);
    if (map.flow) {
      const text = flowPair(path.at(-1) ?? "", value);
      if (previous) this.insert(endOf(previous), `, ${text}`);
      else this.insert(first.key.range[0], `${text}, `);
    } else if (previous) {
      this.insertBelow(endOf(previous), column, blockPair(path, value));
    } else {
      const lines = blockPair(path, value).map((line) => line + this.lineEnd + " ".repeat(column));
      this.insert(first.key.range[0], lines.join(""));
    }
  }

  /** Adds items at either end of a list, and leaves those in between with their comments. */
  private extendList(list: YAMLSeq.Parsed, old: readonly unknown[], wanted: readonly unknown[]): boolean {
    const [first, last] = [list.items[0], list.items.at(-1)];
    const start = wanted.indexOf(old[0]);
    if (!first || !last || start < 0 || !isDeepStrictEqual(wanted.slice(start, start + old.length), old)) return false;
    const [before, after] = [wanted.slice(0, start).map(flowValue), wanted.slice(start + old.length).map(flowValue)];
    if (list.flow) {
      this.insert(list.range[0] + 1, before.map((item) => `${item}, `).join(""));
      this.insert(last.range[1], after.map((item) => `, ${item}`).join(""));
      return true;
    }
    const [dash] = list.range;
    const column = dash - (this.text.lastIndexOf("\n", dash) + 1);
    this.insert(dash, before.map((item) => `- ${item}${this.lineEnd}${" ".repeat(column)}`).join(""));
    this.insertBelow(
      last.range[1],
      column,
      after.map((item) => `- ${item}`),
    );
    return true;
  }

  private patchPair(pair: KeyedPair, parent: YAMLMap.Parsed, path: Path, old: unknown, wanted: unknown): void {
    if (isDeepStrictEqual(old, wanted)) return;
    const { key, value } = pair;
    if (isMap(value) && isRecord(old) && isRecord(wanted) && keepsAKey(value, old, wanted)) {
      this.patchMap(value, path, old, wanted);
      return;
    }
    if (isSeq(value) && Array.isArray(old) && Array.isArray(wanted) && this.extendList(value, old, wanted)) return;
    const inline = parent.flow || fitsOneLine(path, wanted);
    const wasInline = value !== null && value.range[0] < value.range[1] && !(isMap(value) && !value.flow);
    const end = Math.max(this.trimmed(endOf(pair)), this.text.indexOf(":", key.range[1]) + 1);
    const start = inline && wasInline ? value.range[0] : key.range[1];
    if (inline) {
      this.edits.push({ start, end, text: (wasInline ? "" : ": ") + flowValue(wanted) });
    } else {
      this.edits.push({ start, end, text: ":" });
      this.insertBelow(end, this.columnOf(pair), blockPair(path, wanted).slice(1));
    }
  }

  private remove(pair: KeyedPair, map: YAMLMap.Parsed, kept?: KeyedPair, next?: KeyedPair, previous?: KeyedPair): void {
    const start = pair.key.range[0];
    if (!map.flow) {
      const lineStart = start - this.columnOf(pair);
      const end = this.endOfLine(endOf(pair));
      this.edits.push({ start: Math.max(0, lineStart - this.lineEnd.length), end, text: "" });
    } else if (kept && previous) {
      this.edits.push({ start: endOf(previous), end: endOf(pair), text: "" });
    } else {
      this.edits.push({ start, end: next?.key.range[0] ?? endOf(pair), text: "" });
    }
  }

  private insert(at: number, text: string): void {
    this.edits.push({ start: at, end: at, text });
  }

  /** After the line that holds `offset`, so that a comment at its end stays with it. */
  private insertBelow(offset: number, column: number, lines: readonly string[]): void {
    this.insert(this.endOfLine(offset), lines.map((line) => this.lineEnd + " ".repeat(column) + line).join(""));
  }

  private endOfLine(offset: number): number {
    const end = this.text.indexOf(this.lineEnd, this.trimmed(offset));
    return end < 0 ? this.text.length : end;
  }

  /** A block scalar's range takes in its last newline. */
  private trimmed(offset: number): number {
    let end = offset;
    while (/\s/.test(this.text.charAt(end - 1))) end--;
    return end;
  }

  private columnOf({ key }: KeyedPair): number {
    return key.range[0] - (this.text.lastIndexOf("\n", key.range[0]) + 1);
  }
}

/** Whether the map can be edited in place: something of it must stay, and nothing merged into it may have to go. */
function keepsAKey(map: YAMLMap.Parsed, old: Values, wanted: Values): boolean {
  const written = new Set(map.items.map(({ key }) => (isScalar(key) ? key.source : "")));
  const stays = (key: string): boolean => key === "<<" || Object.hasOwn(wanted, key);
  return [...written].some(stays) && Object.keys(old).every((key) => written.has(key) || stays(key));
}

/** Where a pair's own text ends, before any comment after it. */
function endOf({ key, value }: Pair<ParsedNode, ParsedNode | null>): number {
  if (isSeq(value) && !value.flow) return value.items.at(-1)?.range[1] ?? value.range[1];
  const last = isMap(value) && !value.flow ? value.items.at(-1) : undefined;
  if (last) return endOf(last);
  return value && value.range[0] < value.range[1] ? value.range[1] : key.range[1];
}
