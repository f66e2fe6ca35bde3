import type { z } from "zod";
import { problemsIn } from "../declaration/schema";
import { TtysError, within } from "../format/errors";
import { GettytabDocument } from "../format/gettytab/document";
import { literalEscapes } from "../format/gettytab/values";
import { printable } from "../format/text";
import type { TtysDocument } from "../format/ttys/document";
import { isPattern } from "../format/ttys/patterns";
import { replaceLocalFile } from "../inventory/local-file";
import { classSchema, declarationSchema } from "../inventory/schema";
import { givenDialect, parseArguments, usage } from "./arguments";
import { type Assignments, assignmentsIn, inShell } from "./assignments";
import { describeDiagnostic, openDocument, readSource } from "./documents";
import { complain, EXIT, print } from "./output";
import { colourDiff, unifiedDiff } from "./unified-diff";

export function run(args: string[]): number {
  const { values, positionals } = parseArguments("set", args, {
    dialect: { type: "string" },
    "dry-run": { type: "boolean" },
  });
  const [argument, name, ...words] = positionals;
  if (argument === undefined || name === undefined || words.length === 0) {
    throw usage("set", "set takes a file, a line's name and at least one FIELD=VALUE.");
  }
  const assignments = assignmentsIn(words);
  const dialect = givenDialect(values.dialect);
  const source = readSource(argument);
  const { file, bytes: before } = source;
  const document = openDocument(source, dialect);
  const known = new Set(document.diagnostics.map(({ message }) => message));
  if (document instanceof GettytabDocument) setClass(file, document, name, assignments);
  else setLines(file, document, name, assignments);
  for (const each of document.diagnostics)
    if (each.code === "unfinished-merge" || !known.has(each.message))
      complain(describeDiagnostic(file, { ...each, severity: "warning" }));

  const after = document.toBytes();
  if (argument === "-" && !values["dry-run"]) {
    process.stdout.write(after);
  } else if (!after.equals(before)) {
    if (!values["dry-run"]) replaceLocalFile(file, before, after);
    print(colourDiff(unifiedDiff(file, before.toString("latin1"), after.toString("latin1"))).join("\n"));
  }
  return EXIT.clean;
}

function setLines(file: string, document: TtysDocument, key: string, assignments: Assignments): void {
  const { absent, optional, unique, ...fields } = valid(declarationSchema, assignments);
  const found = document.matching(key);
  if (found.length === 0 && isPattern(key) && !optional) {
    complain(
      `warning: ${file}: the pattern \`${printable(key)}\` matches no line, and so does nothing. Correct it, or give optional=true.`,
    );
  }
  // A pattern never adds a line.
  for (const name of optional || isPattern(key) ? found : [key]) {
    if (unique) document.removeDuplicates(name);
    within(file, () => (absent ? document.remove(name) : document.set(name, fields)));
  }
}

function setClass(file: string, document: GettytabDocument, name: string, assignments: Assignments): void {
  const { absent, unique, ...capabilities } = valid(classSchema, assignments);
  for (const [key, value] of Object.entries(capabilities)) {
    const problem = literalEscapes(key, value, (meant, raw) => inShell(key, meant, raw));
    if (problem) complain(`warning: ${file}: ${problem}`);
  }
  if (unique) document.removeDuplicates(name);
  within(file, () => (absent ? document.remove(name) : document.set(name, capabilities)));
}

function valid<T>(schema: z.ZodType<T>, assignments: Assignments): T {
  const { data, error } = schema.safeParse(assignments);
  if (data) return data;
  const problems = problemsIn(error).map(({ path, message }) => `\`${path.join(".")}\` ${message}`);
  throw new TtysError("usage", problems.join("\n"));
}
