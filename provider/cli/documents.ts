import { existsSync } from "node:fs";
import { release, type } from "node:os";
import { basename, dirname, resolve } from "node:path";
import type { Diagnostic } from "../format/diagnostic";
import { type Dialect, dialectOf, TRAITS } from "../format/dialects";
import { within } from "../format/errors";
import { GettytabDocument } from "../format/gettytab/document";
import { decodeFile, MAX_FILE_BYTES, printable, type Raw } from "../format/text";
import { dialectShownBy, looksLikeGettytab } from "../format/ttys/detect";
import { TtysDocument } from "../format/ttys/document";
import { readLocalFile, readStandardInput } from "../inventory/local-file";
import { complain } from "./output";

/** A local file, or standard input. */
export interface Source {
  /** As messages call it. */
  readonly file: string;
  readonly bytes: Buffer;
}

export function readSource(argument: string, limit: number = MAX_FILE_BYTES): Source {
  return argument === "-"
    ? { file: "(standard input)", bytes: readStandardInput(limit) }
    : { file: argument, bytes: readLocalFile(argument, limit) };
}

/** Opens a ttys file or a gettytab, and says so if it is read as another system's than the default. */
export function openDocument({ file, bytes }: Source, given: Dialect | undefined): TtysDocument | GettytabDocument {
  const content = within(file, () => decodeFile(bytes));
  const dialect = given ?? dialectFor(file, content);
  return isGettytab(file, content) ? new GettytabDocument(bytes, dialect) : new TtysDocument(bytes, dialect);
}

function isGettytab(file: string, content: Raw): boolean {
  const named = /^(gettytab|ttys)\b|\.(gettytab|ttys)$/.exec(basename(file))?.[0];
  return named ? named.endsWith("gettytab") : looksLikeGettytab(content);
}

function dialectFor(file: string, content: Raw): Dialect {
  const local = dialectOf(type(), release());
  // A BSD reads its own files its own way, wherever they were copied from.
  if (local && existsSync(file) && dirname(resolve(file)) === "/etc") return local;
  const usual = local ?? "freebsd";
  const shown = dialectShownBy(content);
  if (!shown || shown.dialect === usual) return usual;
  complain(`${file}: read as ${TRAITS[shown.dialect].title}, because ${shown.evidence}. --dialect overrides this.`);
  return shown.dialect;
}

export function describeDiagnostic(file: string, { line, severity, code, message }: Diagnostic): string {
  return printable(`${file}:${line}: ${severity}: ${message} [${code}]`);
}
