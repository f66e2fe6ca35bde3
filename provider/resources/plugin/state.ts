import type { Declaration } from "../../declaration/declaration";
import { TtysError } from "../../format/errors";
import { essentials, FIELD_NAMES, namesIn, pickFields } from "../../format/fields";
import { type Ledger, parseJson } from "../../plan/record";
import type { LineState, Situation } from "../../plan/situation";
import { DERIVED_OUTPUTS, declaredInputs, type Kind, type Properties, type Spec } from "../inputs";

const STATE_VERSION = 1;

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
  const __saved = { ...saved, version: STATE_VERSION, inputs: { ...declared, ...Object.fromEntries(kept) } };
  // An `undefined` anywhere would fail the operation after its work was done.
  return JSON.parse(JSON.stringify({ ...outputs, connection, __saved: JSON.stringify(__saved) }));
}

/** The outputs that tell how the lines stand on the host. */
export function observedOutputs(
  kind: Kind,
  spec: Spec,
  situation: Situation,
  lines: ReadonlyMap<string, LineState>,
): Properties {
  const common = { dialect: situation.dialect, file: situation.path };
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
  const observed = [...spec.entries].map(([name, declared]): [string, Declaration] => {
    const state = lines.get(name);
    const presence = declared.absent || !state ? { absent: !state } : {};
    return [name, { ...declared, ...pickFields(state?.fields ?? {}, namesIn(declared)), ...presence }];
  });
  return kind === "entry" ? { ...inputs, ...observed[0]?.[1] } : { ...inputs, entries: Object.fromEntries(observed) };
}
