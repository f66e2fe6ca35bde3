import type { Diagnostic } from "../format/diagnostics";
import type { Dialect } from "../format/dialects";
import { TtysDocument } from "../format/document";
import { within } from "../format/errors";
import { MAX_FILE_BYTES, printable } from "../format/text";
import { readLocalFile } from "../inventory/local-file";

export function openTtys(
  file: string,
  dialect: Dialect,
  bytes: Buffer = readLocalFile(file, MAX_FILE_BYTES),
): TtysDocument {
  return within(file, () => new TtysDocument(bytes, dialect));
}

export function describeDiagnostic(file: string, { line, severity, code, message }: Diagnostic): string {
  return printable(`${file}:${line}: ${severity}: ${message} [${code}]`);
}
