import type { z } from "zod";
import { problemsIn } from "../declaration/schema";
import { TtysError, within } from "../format/errors";
import { GettytabDocument } from "../format/gettytab/document";
import { MAX_FILE_BYTES, printable } from "../format/text";
import type { TtysDocument } from "../format/ttys/document";
import { isPattern } from "../format/ttys/patterns";
import { readLocalFile, replaceLocalFile } from "../inventory/local-file";
import { classSchema, declarationSchema } from "../inventory/schema";
import { givenDialect, parseArguments, usage } from "./arguments";
import { openDocument } from "./documents";
import { complain, EXIT, print } from "./output";
import { colourDiff, unifiedDiff } from "./unified-diff";

type Assignments = Readonly<Record<string, string>>;

export function run(args: string[]): number {
  const { values, positionals } = parseArguments("set", args, {
    dialect: { type: "string" },
    "dry-run": { type: "boolean" },
  });
  const [file, name, ...words] = positionals;
  if (file === undefined || name === undefined || words.length === 0) {
    throw usage("set", "set takes a file, a line's name and at least one FIELD=VALUE.");
  }
  const assignments = assignmentsIn(words);
  const before = readLocalFile(file, MAX_FILE_BYTES);
  const document = openDocument(file, givenDialect(values.dialect), before);
  if (document instanceof GettytabDocument) setClass(file, document, name, assignments);
  else setLines(file, document, name, assignments);
  const after = document.toBytes();
  if (after.equals(before)) return EXIT.clean;

  if (!values["dry-run"]) replaceLocalFile(file, before, after);
  print(colourDiff(unifiedDiff(file, before.toString("latin1"), after.toString("latin1"))).join("\n"));
  return EXIT.clean;
}

function setLines(file: string, document: TtysDocument, key: string, assignments: Assignments): void {
  const { absent, optional, ...fields } = valid(declarationSchema, assignments);
  const found = document.matching(key);
  if (found.length === 0 && isPattern(key) && !optional) {
    complain(
      `warning: ${file}: the pattern \`${printable(key)}\` matches no line, and so does nothing. Correct it, or give optional=true.`,
    );
  }
  // A pattern never adds a line.
  for (const name of optional || isPattern(key) ? found : [key])
    within(file, () => (absent ? document.remove(name) : document.set(name, fields)));
}

function setClass(file: string, document: GettytabDocument, name: string, assignments: Assignments): void {
  const { absent, ...capabilities } = valid(classSchema, assignments);
  within(file, () => (absent ? document.remove(name) : document.set(name, capabilities)));
}

function assignmentsIn(words: readonly string[]): Assignments {
  const given = new Map<string, string>();
  for (const word of words) {
    const at = word.indexOf("=");
    if (at < 1) throw usage("set", `\`${word}\` is not FIELD=VALUE. Quote a value that has blanks.`);
    const field = word.slice(0, at);
    if (given.has(field)) throw usage("set", `\`${field}\` is given twice.`);
    given.set(field, word.slice(at + 1));
  }
  return Object.fromEntries(given);
}

function valid<T>(schema: z.ZodType<T>, assignments: Assignments): T {
  const { data, error } = schema.safeParse(assignments);
  if (data) return data;
  const problems = problemsIn(error).map(({ path, message }) => `\`${path.join(".")}\` ${message}`);
  throw new TtysError("usage", problems.join("\n"));
}
