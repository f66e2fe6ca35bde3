import type { Declaration } from "../declaration/declaration";
import { problemsIn } from "../declaration/schema";
import { TtysError, within } from "../format/errors";
import { MAX_FILE_BYTES } from "../format/text";
import { readLocalFile, replaceLocalFile } from "../inventory/local-file";
import { declarationSchema } from "../inventory/schema";
import { localDialect, parseArguments, usage } from "./arguments";
import { EXIT, print } from "./output";
import { openTtys } from "./ttys-file";
import { colourDiff, unifiedDiff } from "./unified-diff";

export function run(args: string[]): number {
  const { values, positionals } = parseArguments("set", args, {
    dialect: { type: "string" },
    "dry-run": { type: "boolean" },
  });
  const [file, name, ...assignments] = positionals;
  if (file === undefined || name === undefined || assignments.length === 0) {
    throw usage("set", "set takes a file, a line's name and at least one FIELD=VALUE.");
  }
  const { absent, ...fields } = declarationOf(assignments);
  const before = readLocalFile(file, MAX_FILE_BYTES);
  const document = openTtys(file, localDialect(values.dialect), before);
  const after = within(file, () => (absent ? document.remove(name) : document.set(name, fields))).toBytes();
  if (after.equals(before)) return EXIT.clean;

  if (!values["dry-run"]) replaceLocalFile(file, before, after);
  print(colourDiff(unifiedDiff(file, before.toString("latin1"), after.toString("latin1"))).join("\n"));
  return EXIT.clean;
}

function declarationOf(assignments: readonly string[]): Declaration {
  const given = new Map<string, string>();
  for (const assignment of assignments) {
    const at = assignment.indexOf("=");
    if (at < 1) throw usage("set", `\`${assignment}\` is not FIELD=VALUE. Quote a value that has blanks.`);
    const field = assignment.slice(0, at);
    if (given.has(field)) throw usage("set", `\`${field}\` is given twice.`);
    given.set(field, assignment.slice(at + 1));
  }
  const { data, error } = declarationSchema.safeParse(Object.fromEntries(given));
  if (data) return data;
  throw new TtysError(
    "usage",
    problemsIn(error)
      .map(({ path, message }) => `\`${path.join(".")}\` ${message}`)
      .join("\n"),
  );
}
