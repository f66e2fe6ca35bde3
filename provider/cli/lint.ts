import type { Dialect } from "../format/dialects";
import { TtysError, within } from "../format/errors";
import { decodeInventory, MAX_INVENTORY_BYTES } from "../inventory/encoding";
import { parseInventory } from "../inventory/load";
import { readLocalFile } from "../inventory/local-file";
import { overriddenValues } from "../inventory/overridden";
import { unversionedPatterns, whatSystemsLack } from "../inventory/portability";
import { givenDialect, parseArguments, usage } from "./arguments";
import { describeDiagnostic, openDocument } from "./documents";
import { complain, EXIT, print } from "./output";

interface Verdict {
  readonly findings: readonly string[];
  /** About an inventory that is valid, and may be meant so. They leave the status alone. */
  readonly warnings?: readonly string[];
}

export function run(args: string[]): number {
  const { values, positionals: files } = parseArguments("lint", args, { dialect: { type: "string" } });
  if (files.length === 0) throw usage("lint", "lint takes at least one file.");
  const dialect = givenDialect(values.dialect);

  let status: number = EXIT.clean;
  for (const file of files) {
    try {
      const { findings, warnings = [] } = lint(file, dialect);
      for (const text of [...findings, ...warnings.map((warning) => `warning: ${warning}`)]) print(text);
      if (findings.length > 0) status = Math.max(status, EXIT.findings);
    } catch (error) {
      if (!(error instanceof TtysError)) throw error;
      complain(error.message);
      status = EXIT.failed;
    }
  }
  return status;
}

function lint(file: string, dialect: Dialect | undefined): Verdict {
  const bytes = readLocalFile(file, MAX_INVENTORY_BYTES);
  if (isInventory(file, bytes)) return lintInventory(file, bytes, dialect);
  return { findings: openDocument(file, dialect, bytes).diagnostics.map((each) => describeDiagnostic(file, each)) };
}

function isInventory(file: string, bytes: Buffer): boolean {
  return /\.(ya?ml|json)$/i.test(file) || /^(\xef\xbb\xbf)?hosts:/m.test(bytes.toString("latin1"));
}

function lintInventory(file: string, bytes: Buffer, dialect: Dialect | undefined): Verdict {
  const { text } = within(file, () => decodeInventory(bytes));
  try {
    const fleet = parseInventory(text, file);
    return {
      findings: whatSystemsLack(fleet, dialect),
      warnings: [...overriddenValues(fleet), ...unversionedPatterns(fleet)],
    };
  } catch (error) {
    if (error instanceof TtysError) return { findings: [error.message] };
    throw error;
  }
}
