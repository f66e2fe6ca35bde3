import * as z from "zod";
import {
  CAPABILITY_TYPES,
  capabilityProblem,
  classNameProblem,
  type DeclaredCapabilities,
  NUMBER,
} from "../format/gettytab/capabilities";
import { readNumber } from "../format/gettytab/values";
import type { ClassDeclaration } from "./declaration";
import { checked, EXACT, expecting, type Spelling } from "./schema";

export const className: z.ZodType<string> = checked(EXACT.text, classNameProblem);

/** Each capability has one type, so that in YAML `sp: "9600"`, `c0: 0x4b00` and `ht: yes` can mean only one thing. */
function asItsType(name: string, value: unknown, spelling: Spelling): unknown {
  const type = CAPABILITY_TYPES.get(name);
  if (spelling === EXACT || type === undefined || typeof value === "boolean") return value;
  if (type === "text") return spelling.text.safeParse(value).data ?? value;
  if (type === "number" && typeof value === "string" && NUMBER.test(value)) return readNumber(value);
  return spelling.boolean.safeParse(value).data ?? value;
}

function mapOfValues(spelling: Spelling): z.ZodType<DeclaredCapabilities> {
  const value = z.union(
    [z.string(), z.number(), z.boolean(), z.strictObject({ raw: spelling.text })],
    expecting('text, a number, true, false, "" or { raw: TEXT }'),
  );
  return z.record(z.string(), value, expecting("a map of capabilities"));
}

/** A map of capabilities, checked by name and type against what any system has. The host's own is checked when it is read. */
export function capabilitiesSchema(spelling: Spelling): z.ZodType<DeclaredCapabilities> {
  return mapOfValues(spelling).transform((given, context) => {
    const typed = Object.entries(given).map(([name, each]) => [name, asItsType(name, each, spelling)] as const);
    for (const [name, each] of typed) {
      const message = capabilityProblem(name, each);
      if (message) context.addIssue({ code: "custom", path: [name], message, input: each });
    }
    return Object.fromEntries(typed) as DeclaredCapabilities;
  });
}

/** The inputs of a `GettyClass` beside its name and target. Refine the object with {@link absentClassAlone}. */
export function classShape(spelling: Spelling): z.ZodRawShape {
  return {
    capabilities: capabilitiesSchema(spelling).optional(),
    absent: spelling.boolean.optional(),
    unique: spelling.boolean.optional(),
  };
}

export function absentClassAlone({ absent, capabilities = {} }: ClassDeclaration, context: z.RefinementCtx): void {
  if (absent && Object.keys(capabilities).length > 0)
    context.addIssue({ code: "custom", path: ["capabilities"], message: "cannot be given with `absent: true`." });
}

/** A class as an inventory has it: its capabilities, `absent` and `unique`, in one map. */
export type FlatClass = DeclaredCapabilities & Omit<ClassDeclaration, "capabilities">;

export function flatClassSchema(spelling: Spelling): z.ZodType<FlatClass> {
  const shape = z.object(classShape(spelling)).superRefine(absentClassAlone);
  return mapOfValues(spelling).transform((flat, context) => {
    const { data, error } = shape.safeParse(classFromFlat(flat as FlatClass));
    for (const { path, message } of error?.issues ?? []) {
      const [field, name] = path;
      if (field !== "capabilities" || name !== undefined)
        context.addIssue({ code: "custom", path: [name ?? field ?? ""], message, input: flat });
      else
        context.addIssue({
          code: "custom",
          path: ["absent"],
          message: "cannot be given with capabilities.",
          input: flat,
        });
    }
    const { capabilities, ...presence } = (data ?? {}) as ClassDeclaration;
    return { ...capabilities, ...presence } as FlatClass;
  });
}

export function classFromFlat({ absent, unique, ...capabilities }: FlatClass): ClassDeclaration {
  return { capabilities, ...(absent !== undefined && { absent }), ...(unique !== undefined && { unique }) };
}

/** Capability by capability, the later wins. `absent` and capabilities exclude each other. */
export function mergeClasses(earlier: ClassDeclaration | undefined, later: ClassDeclaration): ClassDeclaration {
  const capabilities = { ...earlier?.capabilities, ...later.capabilities };
  const absent = later.absent ?? (earlier?.absent && Object.keys(capabilities).length === 0);
  const unique = later.unique ?? earlier?.unique;
  return { ...(absent ? { absent } : { capabilities }), ...(unique && { unique }) };
}

/** Each class after the one that its `tc` names. A circle is left for the guards to refuse. */
export function basesFirst(classes: ReadonlyMap<string, ClassDeclaration>): [string, ClassDeclaration][] {
  const seen = new Set<string>();
  const withBases = (name: string): [string, ClassDeclaration][] => {
    const declared = classes.get(name);
    if (!declared || seen.has(name)) return [];
    seen.add(name);
    return [...withBases(String(declared.capabilities?.tc ?? "")), [name, declared]];
  };
  return [...classes.keys()].flatMap(withBases);
}
