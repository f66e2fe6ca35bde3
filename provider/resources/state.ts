import { isDeepStrictEqual } from "node:util";
import type { Declaration } from "../declaration/declaration";
import { TtysError } from "../format/errors";
import { isMet } from "../format/gettytab/values";
import { essentials, FIELD_NAMES, namesIn, pickFields } from "../format/ttys/fields";
import { isPattern } from "../format/ttys/patterns";
import { isOneOf } from "../format/values";
import { type Ledger, needsFormat3, parseJson } from "../plan/record";
import type { Situation } from "../plan/situation";
import type { LineState } from "../system/change";
import { DERIVED_OUTPUTS, declaredInputs, type Kind, type Properties, patternsOf, type Spec } from "./inputs";

/**
 * Format 2 adds patterns, `optional` and getty classes, and 3 `unique` and `raw`. A resource is stored in the oldest
 * format that holds it.
 */
const STATE_VERSION = 3;

/**
 * What a resource keeps for itself in the output `__saved`, since `diff`, `read` and `delete` get no old inputs.
 * It is stored as JSON text, which Pulumi's indented state holds in half the space of an object.
 */
export interface Saved {
  version: number;
  /** Without `connection`, which is an output of its own so that Pulumi keeps it secret. */
  inputs: Properties;
  ledger: Ledger;
  /** The host is not as declared, or is owed a reload, so the next `up` must go there. */
  stale?: boolean;
  unappliedFlags?: string[];
  /** The last refresh failed for this resource, which tells the program to fail the run. */
  refreshFailed?: boolean;
}

export function savedIn(outputs: Properties): Saved {
  const saved = parseJson(String(outputs.__saved)) as Saved | undefined;
  if (typeof saved?.version !== "number") {
    throw new TtysError(
      "invalid-state",
      "this resource's state has lost `__saved`. Restore it with `pulumi stack import`, or remove the resource with `pulumi state delete`.",
    );
  }
  if (saved.version > STATE_VERSION) {
    throw new TtysError(
      "newer-format",
      `this resource's state has format ${saved.version}, and this release reads up to ${STATE_VERSION}. Upgrade pulumi-bsd-ttys.`,
    );
  }
  return saved;
}

/** The inputs that produced these outputs. */
export function inputsIn(outputs: Properties): Properties {
  return { ...savedIn(outputs).inputs, connection: outputs.connection };
}

export function withInputs(
  kind: Kind,
  outputs: Properties,
  inputs: Properties,
  saved: Omit<Saved, "version" | "inputs">,
): Properties {
  const { connection, ...declared } = declaredInputs(kind, inputs);
  const kept = Object.entries(inputs).filter(([key]) => key === "__context" || DERIVED_OUTPUTS[kind].includes(key));
  const __saved = {
    ...saved,
    version: versionFor(kind, declared, saved.ledger),
    inputs: { ...declared, ...Object.fromEntries(kept) },
  };
  // An `undefined` anywhere would fail the operation after its work was done.
  return JSON.parse(JSON.stringify({ ...outputs, connection, __saved: JSON.stringify(__saved) }));
}

function versionFor(kind: Kind, declared: Properties, { claims }: Ledger): number {
  const lines = Object.values(declared.entries ?? { declared }) as Declaration[];
  if (claims.some(needsFormat3) || lines.some((line) => "unique" in line)) return 3;
  const isNew = kind === "class" || patternsOf(declared).length > 0 || lines.some((line) => "optional" in line);
  return isNew ? 2 : 1;
}

/** The outputs that tell how the lines stand on the host. */
export function observedOutputs(
  kind: Kind,
  spec: Spec,
  situation: Situation,
  lines: ReadonlyMap<string, LineState>,
): Properties {
  const common = { dialect: situation.dialect, file: situation.path };
  if (spec.classes) {
    const [name = ""] = spec.classes.keys();
    const state = lines.get(name);
    return { ...common, name, text: state?.text ?? "", capabilities: state?.capabilities ?? {} };
  }
  if (kind === "entry") {
    const [name = ""] = spec.entries.keys();
    const state = lines.get(name);
    return { ...common, name, line: state?.text ?? "", ...pickFields(state?.fields ?? {}, FIELD_NAMES) };
  }
  const each = (value: (state: LineState) => unknown): Properties =>
    Object.fromEntries([...lines].map(([name, state]) => [name, value(state)]));
  return { ...common, lines: each((state) => state.text), entries: each((state) => essentials(state.fields ?? {})) };
}

/** The inputs as they would have to be for the host to match them, from which Pulumi shows the drifted fields. */
export function observedInputs(
  kind: Kind,
  spec: Spec,
  inputs: Properties,
  lines: ReadonlyMap<string, LineState>,
): Properties {
  const presence = ({ absent }: { absent?: boolean }, state: LineState | undefined): { absent?: boolean } =>
    absent || !state ? { absent: !state } : {};
  for (const [name, declared] of spec.classes ?? []) {
    const state = lines.get(name);
    const found = Object.entries(declared.capabilities ?? {}).map(([key, value]) => {
      const held = state?.capabilities?.[key];
      return [key, isMet(key, value, held) ? value : (held ?? "")];
    });
    const capabilities = state && declared.capabilities && { capabilities: Object.fromEntries(found) };
    return { ...inputs, ...capabilities, ...presence(declared, state) };
  }
  const observed = [...spec.entries].map(([name, declared]): [string, Declaration] => {
    const state = lines.get(name);
    // A pattern has no one line to stand for it, and an optional line is as declared when it is not there.
    if (!state && (declared.optional || isPattern(name))) return [name, declared];
    const fields = pickFields(state?.fields ?? {}, namesIn(declared));
    return [name, { ...declared, ...fields, ...presence(declared, state) }];
  });
  return kind === "entry" ? { ...inputs, ...observed[0]?.[1] } : { ...inputs, entries: Object.fromEntries(observed) };
}

/**
 * A refresh marks a missing line as `absent` beside its fields. Where `ignoreChanges` hands all of that back, the
 * line is meant to stay away, and the fields would only make the declaration contradict itself.
 */
export function keepingRemovals(olds: Properties, news: Properties): Properties {
  const settle = (old: unknown, given: unknown): unknown => {
    if ((old as Declaration | undefined)?.absent !== true || (given as Declaration | null)?.absent !== true)
      return given;
    const isHandedBack = ([key, value]: [string, unknown]): boolean =>
      (key === "capabilities" || isOneOf(FIELD_NAMES, key)) && isDeepStrictEqual(value, (old as Properties)[key]);
    return Object.fromEntries(Object.entries(given as Properties).filter((field) => !isHandedBack(field)));
  };
  if (typeof news.entries !== "object" || news.entries === null) return settle(olds, news) as Properties;
  const before = (olds.entries ?? {}) as Properties;
  const entries = Object.entries(news.entries).map(([name, given]) => [name, settle(before[name], given)]);
  return { ...news, entries: Object.fromEntries(entries) };
}
