import { type Dialect, TRAITS } from "../format/dialects";
import { TtysError, within } from "../format/errors";
import { canSay } from "../format/fields";
import { printable } from "../format/text";
import { decodeInventory, MAX_INVENTORY_BYTES } from "../inventory/encoding";
import { parseInventory } from "../inventory/load";
import { readLocalFile } from "../inventory/local-file";
import { wordsUsedBy } from "../inventory/resolve";
import { localDialect, parseArguments, usage } from "./arguments";
import { complain, EXIT, print } from "./output";
import { describeDiagnostic, openTtys } from "./ttys-file";

export function run(args: string[]): number {
  const { values, positionals: files } = parseArguments("lint", args, { dialect: { type: "string" } });
  if (files.length === 0) throw usage("lint", "lint takes at least one file.");
  const dialect = localDialect(values.dialect);

  let status: number = EXIT.clean;
  for (const file of files) {
    try {
      const bytes = readLocalFile(file, MAX_INVENTORY_BYTES);
      const findings = isInventory(file, bytes)
        ? lintInventory(file, bytes, values.dialect === undefined ? undefined : dialect)
        : openTtys(file, dialect, bytes).diagnostics.map((diagnostic) => describeDiagnostic(file, diagnostic));
      if (findings.length === 0) continue;
      print(findings.join("\n"));
      status = Math.max(status, EXIT.findings);
    } catch (error) {
      if (!(error instanceof TtysError)) throw error;
      complain(error.message);
      status = EXIT.failed;
    }
  }
  return status;
}

function isInventory(file: string, bytes: Buffer): boolean {
  return /\.(ya?ml|json)$/i.test(file) || /^hosts:/m.test(bytes.toString("latin1"));
}

function lintInventory(file: string, bytes: Buffer, fallback: Dialect | undefined): string[] {
  const { text } = within(file, () => decodeInventory(bytes));
  try {
    const { hosts, source } = parseInventory(text, file);
    return hosts.flatMap((host) => {
      const { name, target } = host;
      const dialect = target.dialect ?? fallback;
      if (!dialect) return [];
      return wordsUsedBy(host)
        .filter(({ word }) => !canSay(TRAITS[dialect], word))
        .map(({ line, word }) => {
          const place = source.locate({ path: ["hosts", name, "ttys", line], inKey: true });
          return printable(
            `${place}: ${name}: ${line}: ${TRAITS[dialect].title} has no \`${word}\`. Leave it out for this host.`,
          );
        });
    });
  } catch (error) {
    if (error instanceof TtysError) return [error.message];
    throw error;
  }
}
