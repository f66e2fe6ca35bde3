import * as z from "zod";
import { absentClassAlone, className, classShape } from "../declaration/classes";
import { hopShape, sessionShape } from "../declaration/connection";
import type { ClassDeclaration, Declaration, Unmanaged } from "../declaration/declaration";
import {
  absentAlone,
  declarationShape,
  EXACT,
  expecting,
  lineName,
  optionsShape,
  problemsIn,
  singleLineName,
  strict,
  unmanagedSchema,
} from "../declaration/schema";
import type { Target } from "../declaration/target";
import { TtysError } from "../format/errors";
import { printable } from "../format/text";
import { isPattern } from "../format/ttys/patterns";
import { byName } from "../plan/order";
import type { InventorySource } from "../plan/record";
import { UNKNOWN } from "./internals/wire";

/** By the name that its stub has for it, each class of resource. */
export const CLASS_NAMES = { entry: "TtysEntry", file: "TtysFile", class: "GettyClass" } as const;
export type Kind = keyof typeof CLASS_NAMES;
export type Properties = Record<string, unknown>;

/** What the classes add to the inputs, as JSON in `__context`. Pulumi does not show a key with two underscores. */
export interface Context {
  stack: string;
  inventory?: InventorySource;
  /** The patterns among `entries`, in their order, which Pulumi does not keep for a map. */
  patterns?: string[];
  others?: string[];
  goingOff?: string[];
  staying?: string[];
  requiredWords?: Record<string, string>;
  mustMatch?: boolean;
  /** Another resource of the program that declares one of the same lines. */
  clash?: { line: string; resource: string };
}

/** A resource's inputs, the same for every kind. */
export interface Spec {
  readonly target: Target;
  readonly entries: ReadonlyMap<string, Declaration>;
  /** For a `GettyClass`, whose `entries` are empty. */
  readonly classes: ReadonlyMap<string, ClassDeclaration> | undefined;
  readonly unmanaged: Unmanaged | undefined;
  readonly context: Context;
  /** Whether any input other than the connection is a secret. */
  readonly secret: boolean;
}

/** The outputs that repeat the declaration under another name, and so must be secret if it is. */
export const DERIVED_OUTPUTS: Readonly<Record<Kind, readonly string[]>> = {
  entry: ["line", "__saved"],
  file: ["lines", "__saved"],
  class: ["text", "__saved"],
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
  class: strict({ ...target, name: className, ...classShape(EXACT) }).superRefine((given, context) =>
    absentClassAlone(given as ClassDeclaration, context),
  ),
};

/** For the program's inputs only. State can hold a `TtysEntry` with any name, and that must still be deleted. */
const entryName = z.object({ name: singleLineName });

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

interface Failure {
  property: string;
  reason: string;
}

export function checkInputs(kind: Kind, inputs: Properties): Failure[] {
  const declared = declaredInputs(kind, inputs);
  const failures = failuresOf(SCHEMAS[kind], declared);
  if (kind === "entry" && failures.length === 0) failures.push(...failuresOf(entryName, declared));
  const { clash } = contextOf(inputs);
  const reason = clash && `the resource "${clash.resource}" declares ${clash.line} in this file too. Keep one of them.`;
  return reason ? [...failures, { property: kind === "file" ? "entries" : "name", reason }] : failures;
}

function failuresOf(schema: z.ZodType, declared: Properties): Failure[] {
  const isUnknown = (path: readonly (string | number)[]): boolean => {
    let value: unknown = declared;
    return path.some((key) => {
      value = (value as Properties | undefined)?.[key];
      return value === UNKNOWN;
    });
  };
  return problemsIn(schema.safeParse(declared).error)
    .filter(({ path, inKey }) => inKey || !isUnknown(path))
    .map(({ path, message }) => {
      const property = printable(path.join("."));
      // Pulumi prints the value of a property that it can find, and this one may be a credential.
      return { property: path[0] === "connection" ? "" : property, reason: `\`${property}\` ${message}` };
    });
}

export function specOf(kind: Kind, inputs: Properties): Spec {
  const declared = declaredInputs(kind, inputs);
  const [failure] = failuresOf(SCHEMAS[kind], declared);
  if (failure) throw new TtysError("invalid-value", failure.reason);

  const { name, entries, unmanaged, ...rest } = declared;
  const part = (ofTarget: boolean): Properties =>
    Object.fromEntries(Object.entries(rest).filter(([key]) => key in target === ofTarget));
  const context = contextOf(inputs);
  const single = new Map([[name as string, part(false)]]);
  const lines = (entries ?? {}) as Record<string, Declaration>;
  const keys = [...Object.keys(lines).filter((key) => !isPattern(key)), ...patternsOf(inputs)];
  return {
    target: part(true) as unknown as Target,
    entries: kind === "entry" ? single : new Map(keys.map((key) => [key, lines[key] ?? {}])),
    classes: kind === "class" ? single : undefined,
    unmanaged: unmanaged as Unmanaged | undefined,
    context,
    secret: inputs.__saved === true,
  };
}

/** The patterns of a `TtysFile`, weakest first. Any that a transform has added come last. */
export function patternsOf(inputs: Properties): string[] {
  const given = Object.entries(inputs.entries ?? {}).flatMap(([key, value]) => (value && isPattern(key) ? [key] : []));
  const ordered = contextOf(inputs).patterns?.filter((key) => given.includes(key)) ?? [];
  return [...new Set([...ordered, ...given.sort(byName)])];
}
