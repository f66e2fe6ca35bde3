import * as z from "zod";
import { DIALECTS } from "../format/dialects";
import { nearestHint } from "../format/nearest";
import { commentProblem, unknownFieldHint } from "../format/ttys/field-values";
import { FLAGS, type Flag, namesIn, STATUSES } from "../format/ttys/fields";
import { isPattern } from "../format/ttys/patterns";
import { nameProblem, textProblem } from "../format/values";
import type { Declaration } from "./declaration";
import { GUARD_CODES } from "./guard-codes";

/** One fault in an input. The message never repeats a value, which may be a credential. */
export interface InputProblem {
  readonly path: readonly (string | number)[];
  readonly message: string;
  /** Whether the fault is in the last key of the path and not in its value. */
  readonly inKey: boolean;
}

/** How the plain types are written. Programs are exact; YAML is read as people type it. */
export interface Spelling {
  readonly text: z.ZodType<string>;
  readonly boolean: z.ZodType<boolean>;
  choice<T extends string>(choices: readonly [T, ...T[]]): z.ZodType<T>;
  number(schema: z.ZodType<number>): z.ZodType<number>;
}

export const expecting = (what: string): { error: (issue: { input?: unknown }) => string } => ({
  error: ({ input }) => (input === undefined ? "is required." : `must be ${what}.`),
});

export function choiceError(choices: readonly string[]): { error: (issue: { input?: unknown }) => string } {
  return {
    error: ({ input }) =>
      `must be one of ${choices.join(", ")}.${typeof input === "string" ? nearestHint(input, choices) : ""}`,
  };
}

export const EXACT: Spelling = {
  text: z.string(expecting("text")),
  boolean: z.boolean(expecting("true or false")),
  choice: (choices) => z.enum(choices, choiceError(choices)),
  number: (schema) => schema,
};

/** An object that refuses keys it does not know, with one line of advice for each. */
export function strict<Shape extends z.ZodRawShape>(
  shape: Shape,
  advice: (key: string) => string | undefined = () => undefined,
): z.ZodObject<Shape, z.core.$strict> {
  const explain = (key: string): string =>
    advice(key) ?? `is not a known field.${unknownFieldHint(key, Object.keys(shape))}`;
  return z.strictObject(shape, {
    error: (issue) =>
      issue.code === "unrecognized_keys"
        ? issue.keys.map(explain).join("\n")
        : expecting("a map of fields").error(issue),
  });
}

export function checked(base: z.ZodType<string>, problemOf: (value: string) => string | undefined): z.ZodType<string> {
  return base.superRefine((value, context) => {
    const problem = problemOf(value);
    if (problem) context.addIssue({ code: "custom", message: `${problem}.` });
  });
}

export function problemsIn(error: z.ZodError | undefined): InputProblem[] {
  return (error?.issues ?? []).flatMap((issue): InputProblem[] => {
    const path = issue.path.filter((key) => typeof key !== "symbol");
    if (issue.code === "unrecognized_keys") {
      const advice = issue.message.split("\n");
      return issue.keys.map((key, index) => ({ path: [...path, key], message: advice[index] ?? "", inKey: true }));
    }
    if (issue.code === "invalid_key")
      return [{ path, message: issue.issues[0]?.message ?? issue.message, inKey: true }];
    return [{ path, message: issue.message, inKey: false }];
  });
}

function absoluteProblem(path: string): string | undefined {
  if (!path.startsWith("/")) return "must be an absolute path";
  return path.split("/").includes("..") ? "must not contain .." : textProblem(path);
}

export function absentAlone(declaration: Declaration, context: z.RefinementCtx): void {
  const [field] = declaration.absent ? namesIn(declaration) : [];
  if (field) context.addIssue({ code: "custom", path: [field], message: "cannot be given with `absent: true`." });
}

/** A line's name, or a pattern. */
export const lineName: z.ZodType<string> = checked(EXACT.text, nameProblem);

export const singleLineName: z.ZodType<string> = checked(EXACT.text, (name) =>
  isPattern(name)
    ? "is a pattern, and a TtysEntry is one line. Make it a key of `entries` in a TtysFile"
    : nameProblem(name),
);

type Shape<T> = { [Key in keyof T]-?: z.ZodOptional<z.ZodType<NonNullable<T[Key]>>> };

export function declarationShape(spelling: Spelling): Shape<Declaration> {
  const text = checked(spelling.text, textProblem).optional();
  const flags = Object.fromEntries(FLAGS.map((flag) => [flag, spelling.boolean.optional()]));
  return {
    command: text.describe("What init runs. The line's name is added as the last argument."),
    type: text.describe("The terminal type."),
    status: spelling.choice(STATUSES).optional().describe("Whether init runs the command."),
    ...(flags as Shape<Record<Flag, boolean>>),
    window: text.describe('A window system to start first. "" removes it.'),
    class: text.describe('The class of the line (NetBSD). "" removes it.'),
    group: text.describe('The group of the line (FreeBSD, DragonFly). "" removes it.'),
    comment: checked(spelling.text, commentProblem).optional().describe('The trailing comment. "" removes it.'),
    absent: spelling.boolean.optional().describe("The file must have no such line."),
    optional: spelling.boolean.optional().describe("If the file has no such line, there is nothing to do."),
    unique: spelling.boolean.optional().describe("Of several lines with this name, keep the one that is used."),
  };
}

/** The inputs of a target, other than its connection. */
export function optionsShape(spelling: Spelling): z.ZodRawShape {
  const command = checked(EXACT.text, (value) => (value.trim() === "" ? "must not be empty" : textProblem(value)));
  return {
    root: checked(EXACT.text, absoluteProblem).optional().describe("The tree of a jail or a mounted image."),
    path: checked(EXACT.text, absoluteProblem).optional().describe("The ttys file, under the root."),
    dialect: spelling.choice(DIALECTS).optional().describe("How the file is read. Default: from uname."),
    reload: z
      .union([spelling.boolean, command], expecting("true, false or a command on one line"))
      .optional()
      .describe("Whether to send HUP to init, or a command to run instead."),
    allow: z
      .array(spelling.choice(GUARD_CODES), expecting("a list of guard codes"))
      .optional()
      .describe("Guards to pass over."),
    restart: spelling.boolean.optional().describe("Restart an idle getty whose command changed (NetBSD, OpenBSD)."),
    verify: spelling.boolean.optional().describe("Check that lines turned on have a process, or restore the file."),
  };
}

export function unmanagedSchema(spelling: Spelling): z.ZodType {
  return spelling
    .choice(["keep", "off", "remove"])
    .optional()
    .describe("What becomes of lines that are on and not declared.");
}
