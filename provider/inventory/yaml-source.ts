import {
  Composer,
  CST,
  isAlias,
  isMap,
  isScalar,
  isSeq,
  Lexer,
  LineCounter,
  type ParsedNode,
  Parser,
  type Scalar,
  type YAMLMap,
} from "yaml";
import type { InputProblem } from "../declaration/schema";
import { TtysError } from "../format/errors";
import { printable } from "../format/text";
import { inOrder, isRecord } from "./records";

/** Counting what aliases stand for. A fleet of ten thousand hosts stays well below it. */
const MOST_VALUES = 2_000_000;
/** An inventory needs six levels. The library builds its tree by recursion, and would overflow the stack. */
const MOST_LEVELS = 64;
const TOO_DEEP = `this is nested more than ${MOST_LEVELS} levels deep, which no inventory is. Check for brackets that are not closed.`;

interface Measured {
  readonly value: unknown;
  readonly size: number;
  readonly levels: number;
}

interface Offsets {
  readonly key: number;
  readonly value: number;
}

/**
 * A YAML text as plain values that remember where they stand. The library's own conversion is not used, because
 * it forgets that, turns `1.10` into `1.1`, and cannot tell a large fleet from an alias explosion.
 */
export class YamlSource {
  readonly root: ParsedNode | null;
  readonly value: unknown;
  /** Where each comment starts, in order. */
  readonly comments: number[] = [];
  private readonly lines = new LineCounter();
  private readonly offsets = new WeakMap<object, Map<string | number, Offsets>>();
  private readonly anchors = new Map<string, Measured>();

  constructor(
    readonly text: string,
    private readonly file: string,
  ) {
    const composer = new Composer({ uniqueKeys: false, schema: "core" });
    const [document, second] = composer.compose(this.tokens(), true, text.length);
    const another = second && { pos: second.range, message: "an inventory is one document, so remove this ---" };
    const fault = document?.errors[0] ?? another ?? document?.warnings[0];
    if (fault) {
      const space = text.indexOf("\u00a0");
      const hint =
        space < 0
          ? ""
          : ` Line ${this.lines.linePos(space).line} has a no-break space, which YAML does not take for a blank.`;
      throw this.error(fault.pos[0], `not valid YAML: ${fault.message}.${hint}`);
    }
    this.root = document?.contents ?? null;
    this.value = this.convert(this.root).value;
  }

  get hasAnchors(): boolean {
    return this.anchors.size > 0;
  }

  /** `file:line:column` of a problem, or of the nearest thing around it that is written down. */
  locate({ path, inKey }: Pick<InputProblem, "path" | "inKey">): string {
    let [value, offset] = [this.value, this.root?.range[0] ?? 0];
    for (const [depth, key] of path.entries()) {
      const found = typeof value === "object" && value !== null ? this.offsets.get(value)?.get(key) : undefined;
      if (!found) break;
      offset = inKey || depth < path.length - 1 ? found.key : found.value;
      value = (value as Record<string | number, unknown>)[key];
    }
    return this.position(offset);
  }

  /** The library's parser keeps a stack of its own, so the depth is known before anything recurses. */
  private *tokens(): Generator<CST.Token> {
    const parser = new Parser(this.lines.addNewLine);
    this.lines.addNewLine(0);
    let previous = "";
    for (const lexeme of new Lexer().lex(this.text)) {
      if (lexeme.startsWith("#") && previous !== CST.SCALAR) this.comments.push(parser.offset);
      previous = lexeme;
      yield* parser.next(lexeme);
      // The document and the innermost value are on the stack too.
      if (parser.stack.length > MOST_LEVELS + 2) throw this.error(parser.offset - lexeme.length, TOO_DEEP);
    }
    yield* parser.end();
  }

  private position(offset: number): string {
    const { line, col } = this.lines.linePos(offset);
    return `${this.file}:${line}:${col}`;
  }

  private error(offset: number, message: string): TtysError {
    return new TtysError("invalid-inventory", `${this.position(offset)}: ${printable(message)}`);
  }

  private convert(node: ParsedNode | null): Measured {
    if (node === null) return { value: null, size: 1, levels: 0 };
    if (isAlias(node)) {
      const target = this.anchors.get(node.source);
      if (!target)
        throw this.error(node.range[0], `no anchor &${node.source} is complete before this alias. Define it earlier.`);
      return target;
    }
    let result: Measured;
    if (isMap(node)) result = this.convertMap(node);
    else if (isSeq(node)) result = this.convertList(node.items);
    else result = { value: scalarValue(node), size: 1, levels: 0 };
    if (result.size > MOST_VALUES) {
      throw this.error(
        node.range[0],
        `aliases expand this to over ${MOST_VALUES} values. Use groups instead of nested aliases.`,
      );
    }
    if (result.levels > MOST_LEVELS) throw this.error(node.range[0], TOO_DEEP);
    if (node.anchor) this.anchors.set(node.anchor, result);
    return result;
  }

  private convertList(nodes: readonly ParsedNode[]): Measured {
    const items = nodes.map((node) => this.convert(node));
    const value = items.map((item) => item.value);
    this.offsets.set(value, new Map(nodes.map(({ range }, index) => [index, { key: range[0], value: range[0] }])));
    return {
      value,
      size: items.reduce((sum, item) => sum + item.size, 1),
      levels: items.reduce((most, item) => Math.max(most, item.levels + 1), 1),
    };
  }

  private convertMap(node: YAMLMap.Parsed): Measured {
    const value: Record<string, unknown> = {};
    const offsets = new Map<string | number, Offsets>();
    const own = new Map<string, number>();
    let [size, levels] = [1, 1];
    for (const pair of node.items) {
      const at = pair.key?.range[0] ?? node.range[0];
      if (!isScalar(pair.key) || pair.key.source === "__proto__")
        throw this.error(at, "this cannot be a key. Use a plain name.");
      const key = pair.key.source;
      const earlier = own.get(key);
      if (earlier !== undefined) {
        throw this.error(
          at,
          `duplicate key \`${key}\`: it is also on line ${this.lines.linePos(earlier).line}. Keep one.`,
        );
      }
      own.set(key, at);
      const item = this.convert(pair.value);
      size += item.size;
      levels = Math.max(levels, item.levels + 1);
      if (size > MOST_VALUES) break;
      if (key === "<<" && pair.key.type === "PLAIN") {
        this.merge(value, offsets, item.value, at);
      } else {
        value[key] = item.value;
        offsets.set(key, { key: at, value: pair.value?.range[0] ?? at });
      }
    }
    const ordered = inOrder(value, [...offsets.keys()].map(String));
    this.offsets.set(ordered, offsets);
    return { value: ordered, size, levels };
  }

  private merge(
    into: Record<string, unknown>,
    offsets: Map<string | number, Offsets>,
    sources: unknown,
    at: number,
  ): void {
    for (const source of [sources].flat()) {
      if (!isRecord(source)) throw this.error(at, "<< takes a map or a list of maps.");
      for (const [key, where] of this.offsets.get(source) ?? []) {
        if (offsets.has(key)) continue;
        into[key] = source[key];
        offsets.set(key, where);
      }
    }
  }
}

/** A number or boolean that would not print as it was typed stays text, so that `comment: 1.10` keeps its zero. */
function scalarValue({ value, source }: Scalar.Parsed): unknown {
  const exact = value === null || typeof value === "string" || (String(value) === source && !Number.isNaN(value));
  return exact ? value : source;
}
