import { dirname, resolve } from "node:path";
import { unknownClasses } from "../format/both-files";
import type { Dialect } from "../format/dialects";
import { TtysError, within } from "../format/errors";
import { GettytabDocument } from "../format/gettytab/document";
import type { TtysDocument } from "../format/ttys/document";
import { decodeInventory, MAX_INVENTORY_BYTES } from "../inventory/encoding";
import { parseInventory } from "../inventory/load";
import { overriddenValues } from "../inventory/overridden";
import { unversionedPatterns, whatSystemsLack } from "../inventory/portability";
import { likelySlips } from "../inventory/slips";
import { givenDialect, parseArguments, usage } from "./arguments";
import { describeDiagnostic, openDocument, readSource, type Source } from "./documents";
import { complain, EXIT, print } from "./output";

interface Verdict {
  readonly findings: readonly string[];
  /** About an inventory that is valid, and may be meant so. They leave the status alone. */
  readonly warnings?: readonly string[];
}

/** An inventory has no `document`. */
interface Opened extends Source {
  readonly document?: TtysDocument | GettytabDocument;
}

export function run(args: string[]): number {
  const { values, positionals: files } = parseArguments("lint", args, { dialect: { type: "string" } });
  if (files.length === 0) throw usage("lint", "lint takes at least one file.");
  if (files.indexOf("-") !== files.lastIndexOf("-")) throw usage("lint", "standard input can be read only once.");
  const dialect = givenDialect(values.dialect);

  let status: number = EXIT.clean;
  const attempt = <T>(action: () => T): T[] => {
    try {
      return [action()];
    } catch (error) {
      if (!(error instanceof TtysError)) throw error;
      complain(error.message);
      status = EXIT.failed;
      return [];
    }
  };
  const all = files.flatMap((file) => attempt(() => open(readSource(file, MAX_INVENTORY_BYTES), dialect)));
  for (const { findings, warnings = [] } of all.flatMap((each) => attempt(() => lint(each, all, dialect)))) {
    for (const text of [...findings, ...warnings.map((warning) => `warning: ${warning}`)]) print(text);
    if (findings.length > 0) status = Math.max(status, EXIT.findings);
  }
  return status;
}

function open(source: Source, dialect: Dialect | undefined): Opened {
  const isInventory =
    /\.(ya?ml|json)$/i.test(source.file) ||
    /^(\xef\xbb\xbf)?(hosts:|[ {]*"hosts":)/m.test(source.bytes.toString("latin1"));
  return isInventory ? source : { ...source, document: openDocument(source, dialect) };
}

function lint(opened: Opened, all: readonly Opened[], dialect: Dialect | undefined): Verdict {
  const { file, bytes, document } = opened;
  if (!document) return lintInventory(opened, dialect);
  const gettytab = document instanceof GettytabDocument ? undefined : gettytabFor(file, all);
  const ofBoth = gettytab
    ? unknownClasses(bytes.toString("latin1"), gettytab.bytes.toString("latin1"), document.dialect, gettytab.file)
    : [];
  const diagnostics = [...document.diagnostics, ...ofBoth].sort((a, b) => a.line - b.line);
  return { findings: diagnostics.map((each) => describeDiagnostic(file, each)) };
}

/** The only one in the same folder, or the only one given with a single ttys file. */
function gettytabFor(ttys: string, all: readonly Opened[]): Opened | undefined {
  const documents = all.filter(({ document }) => document);
  const [only, another] = documents
    .filter(({ document }) => document instanceof GettytabDocument)
    .filter(({ file }) => documents.length === 2 || dirname(resolve(file)) === dirname(resolve(ttys)));
  return another ? undefined : only;
}

function lintInventory({ file, bytes }: Source, dialect: Dialect | undefined): Verdict {
  const { text } = within(file, () => decodeInventory(bytes));
  try {
    const fleet = parseInventory(text, file);
    return {
      findings: whatSystemsLack(fleet, dialect),
      warnings: [...overriddenValues(fleet), ...unversionedPatterns(fleet), ...likelySlips(fleet)],
    };
  } catch (error) {
    if (error instanceof TtysError) return { findings: [error.message] };
    throw error;
  }
}
