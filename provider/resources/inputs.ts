import { z } from "zod";
import { hopShape, sessionShape } from "../declaration/connection";
import type { Declaration, Target, Unmanaged } from "../declaration/declaration";
import {
  absentAlone,
  declarationShape,
  EXACT,
  expecting,
  lineName,
  optionsShape,
  problemsIn,
  strict,
  unmanagedSchema,
} from "../declaration/schema";
import { TtysError } from "../format/errors";
import { printable } from "../format/text";
import type { InventorySource } from "../plan/record";

export type Kind = "entry" | "file";
export type Properties = Record<string, unknown>;

/** What the classes add to the inputs, as JSON in `__context`. Pulumi does not show a key with two underscores. */
export interface Context {
  stack: string;
  inventory?: InventorySource;
  others?: string[];
  goingOff?: string[];
  requiredWords?: Record<string, string>;
  mustMatch?: boolean;
  /** Another resource of the program that declares one of the same lines. */
  clash?: { line: string; resource: string };
}

/** A resource's inputs, the same for both kinds. */
export interface Spec {
  readonly target: Target;
  readonly entries: ReadonlyMap<string, Declaration>;
  readonly unmanaged: Unmanaged | undefined;
  readonly context: Context;
  /** Whether any input other than the connection is a secret. */
  readonly secret: boolean;
}

/** How the engine passes a value that a preview cannot know yet. */
export const UNKNOWN = "04da6b54-80e4-46f7-96ec-b56ff0331ba9";

/** The outputs that repeat the declaration under another name, and so must be secret if it is. */
export const DERIVED_OUTPUTS: Readonly<Record<Kind, readonly string[]>> = {
  entry: ["line", "__saved"],
  file: ["lines", "__saved"],
};

const secret = EXACT.text.optional();
const hop = { ...hopShape(EXACT), password: secret, privateKey: secret, privateKeyPassword: secret };
const options = optionsShape(EXACT);
const target = { connection: strict({ ...hop, proxy: strict(hop).optional(), ...sessionShape(EXACT) }), ...options };
const declaration = strict(declarationShape(EXACT)).superRefine(absentAlone);

const SCHEMAS: Readonly<Record<Kind, z.ZodType>> = {
  entry: strict({ ...target, name: lineName, ...declarationShape(EXACT) }).superRefine(absentAlone),
  file: strict({
    ...target,
    entries: z.record(lineName, declaration, expecting("a map of line names to fields")),
    unmanaged: unmanagedSchema(EXACT),
  }),
};

/** The inputs that the user wrote, without the nulls that stand for "not given". */
export function declaredInputs(kind: Kind, inputs: Properties): Properties {
  const declared = Object.entries(inputs).filter(
    ([key]) => !key.startsWith("__") && !DERIVED_OUTPUTS[kind].includes(key),
  );
  return JSON.parse(JSON.stringify(Object.fromEntries(declared), (_, value) => value ?? undefined));
}

export function contextOf({ __context }: Properties): Context {
  return typeof __context === "string" ? JSON.parse(__context) : { stack: "" };
}

export function checkInputs(kind: Kind, inputs: Properties): { property: string; reason: string }[] {
  const declared = declaredInputs(kind, inputs);
  const isUnknown = (path: readonly (string | number)[]): boolean => {
    let value: unknown = declared;
    return path.some((key) => {
      value = (value as Properties | undefined)?.[key];
      return value === UNKNOWN;
    });
  };
  const failures = problemsIn(SCHEMAS[kind].safeParse(declared).error)
    .filter(({ path, inKey }) => inKey || !isUnknown(path))
    .map(({ path, message }) => {
      const property = printable(path.join("."));
      // Pulumi prints the value of a property that it can find, and this one may be a credential.
      return { property: path[0] === "connection" ? "" : property, reason: `\`${property}\` ${message}` };
    });
  const { clash } = contextOf(inputs);
  const reason = clash && `the resource "${clash.resource}" declares ${clash.line} in this file too. Keep one of them.`;
  return reason ? [...failures, { property: kind === "entry" ? "name" : "entries", reason }] : failures;
}

export function specOf(kind: Kind, inputs: Properties): Spec {
  const [failure] = checkInputs(kind, { ...inputs, __context: undefined });
  if (failure) throw new TtysError("invalid-value", failure.reason);

  const { name, entries, unmanaged, ...rest } = declaredInputs(kind, inputs);
  const part = (ofTarget: boolean): Properties =>
    Object.fromEntries(Object.entries(rest).filter(([key]) => key in target === ofTarget));
  return {
    target: part(true) as unknown as Target,
    entries: new Map(
      Object.entries((kind === "entry" ? { [name as string]: part(false) } : entries) as Record<string, Declaration>),
    ),
    unmanaged: unmanaged as Unmanaged | undefined,
    context: contextOf(inputs),
    secret: inputs.__saved === true,
  };
}
