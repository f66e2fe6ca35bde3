import { isDeepStrictEqual } from "node:util";
import {
  isCollection,
  isMap,
  isScalar,
  isSeq,
  type Pair,
  type ParsedNode,
  type Scalar,
  type YAMLMap,
  type YAMLSeq,
} from "yaml";
import { TtysError } from "../format/errors";
import { flowPair, flowValue, type Path } from "../inventory/flow-yaml";
import { type FleetFile, parseInventory } from "../inventory/load";
import { isRecord } from "../inventory/records";
import { changedHosts } from "../inventory/resolve";
import type { Inventory } from "../inventory/schema";
import { blockPair, fitsOneLine, rankOf } from "./render-yaml";
import { TextEdits } from "./text-edits";

type KeyedPair = Pair<Scalar.Parsed, ParsedNode | null>;
type Values = Record<string, unknown>;

const MOST_PASSES = 4;

/**
 * Makes an inventory's text say `wanted`, by editing only the values that differ. Printing the document again
 * would keep its comments too, but not its spacing, and so would not give a small diff.
 */
export function patchInventory(existing: FleetFile, wanted: Inventory, file: string): string {
  // An edit under an anchor changes its aliases too, and the next pass writes out what those said before.
  for (let draft = existing, pass = 0; pass <= MOST_PASSES; pass++) {
    const { source } = draft;
    if (isDeepStrictEqual(draft.inventory, wanted)) return source.text;
    const edits = new TextEdits(source);
    if (isMap(source.root)) new Patcher(edits).patchMap(source.root, [], { ...draft.inventory }, { ...wanted });
    try {
      draft = parseInventory(edits.result(), file);
    } catch (error) {
      if (!(error instanceof TtysError)) throw error;
      break;
    }
  }
  const hosts = changedHosts(existing.inventory, wanted);
  const cause = existing.source.hasAnchors
    ? "through an anchor or a merge key that others use too. Move the shared lines into a group, or edit it by hand."
    : "in a form of YAML that cannot be edited in place. Write it as plain `key: value` lines, or edit it by hand.";
  throw new TtysError("shared-yaml", `${file} is unchanged: what differs on ${hosts.join(", ")} is written ${cause}`);
}

class Patcher {
  constructor(private readonly edits: TextEdits) {}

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
    if (map.flow) {
      const text = flowPair(path.at(-1) ?? "", value);
      if (previous) this.edits.insert(endOf(previous), `, ${text}`);
      else this.edits.insert(first.key.range[0], `${text}, `);
    } else if (previous) {
      this.edits.insertBelow(endOf(previous), this.edits.columnOf(first.key.range[0]), blockPair(path, value));
    } else {
      this.edits.insertAbove(first.key.range[0], blockPair(path, value));
    }
  }

  /** Adds items at either end of a list, and leaves those in between with their comments. */
  private extendList(list: YAMLSeq.Parsed, old: readonly unknown[], wanted: readonly unknown[]): boolean {
    const [first, last] = [list.items[0], list.items.at(-1)];
    const start = wanted.indexOf(old[0]);
    if (!first || !last || start < 0 || !isDeepStrictEqual(wanted.slice(start, start + old.length), old)) return false;
    const [before, after] = [wanted.slice(0, start).map(flowValue), wanted.slice(start + old.length).map(flowValue)];
    if (list.flow) {
      this.edits.insert(list.range[0] + 1, before.map((item) => `${item}, `).join(""));
      this.edits.insert(last.range[1], after.map((item) => `, ${item}`).join(""));
      return true;
    }
    const [dash] = list.range;
    const dashed = (items: readonly string[]): string[] => items.map((item) => `- ${item}`);
    this.edits.insertAbove(dash, dashed(before));
    this.edits.insertBelow(last.range[1], this.edits.columnOf(dash), dashed(after));
    return true;
  }

  private patchPair(pair: KeyedPair, parent: YAMLMap.Parsed, path: Path, old: unknown, wanted: unknown): void {
    if (isDeepStrictEqual(old, wanted)) return;
    const { value } = pair;
    if (isMap(value) && isRecord(old) && isRecord(wanted) && keepsAKey(value, old, wanted)) {
      this.patchMap(value, path, old, wanted);
      return;
    }
    if (isSeq(value) && Array.isArray(old) && Array.isArray(wanted) && this.extendList(value, old, wanted)) return;
    this.replaceValue(
      pair,
      parent.flow || fitsOneLine(path, wanted) ? flowValue(wanted) : blockPair(path, wanted).slice(1),
    );
  }

  /** `wanted` is what follows the key on its line, or the lines below it. */
  private replaceValue(pair: KeyedPair, wanted: string | readonly string[]): void {
    const { edits } = this;
    const { key, value } = pair;
    // Between braces a key needs no colon.
    const colon = /^[ \t]*:/.exec(edits.text.slice(key.range[1]))?.[0] ?? "";
    const end = Math.max(edits.trimmed(endOf(pair)), key.range[1] + colon.length);
    if (typeof wanted !== "string") {
      edits.replace(key.range[1], end, ":");
      edits.insertBelow(end, edits.columnOf(key.range[0]), wanted);
    } else if (value && value.range[0] < value.range[1] && !(isCollection(value) && !value.flow)) {
      edits.replace(value.range[0], end, wanted);
    } else {
      edits.replace(key.range[1], end, `: ${wanted}`);
    }
  }

  private remove(pair: KeyedPair, map: YAMLMap.Parsed, kept?: KeyedPair, next?: KeyedPair, previous?: KeyedPair): void {
    const start = pair.key.range[0];
    if (!map.flow) this.edits.removeLines(start, endOf(pair));
    else if (kept && previous) this.edits.replace(endOf(previous), endOf(pair), "");
    else this.edits.replace(start, next?.key.range[0] ?? endOf(pair), "");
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
