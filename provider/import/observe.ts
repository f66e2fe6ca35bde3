import { type Dialect, dialectOf, TRAITS } from "../format/dialects";
import { conflictsIn, hasMergeMarker, isInConflict } from "../format/merge-markers";
import { printable, toRaw, toText } from "../format/text";
import { diagnose } from "../format/ttys/diagnostics";
import { FIELD_NAMES, type Fields, type LineFields, mapText, pickFields } from "../format/ttys/fields";
import { fieldsAsRead, type Line, parseLine } from "../format/ttys/line";
import { isInactivePty } from "../format/ttys/patterns";
import { nameProblem, textProblem } from "../format/values";
import type { InventoryHost } from "../inventory/schema";
import { unfinishedMerges } from "../plan/guards/file";
import { type Ledger, secretsIn } from "../plan/record";
import type { Situation } from "../plan/situation";
import { type ObservedClasses, observeClasses } from "./observe-classes";

export interface Scope {
  /** Take in the inactive pty lines too. */
  readonly ptys: boolean;
  /** Take in the getty classes that active lines name. */
  readonly classes?: boolean;
  /** Only bring up to date what is already declared. */
  readonly declaredOnly: boolean;
  /** What was observed is only the edits made on each host. */
  readonly editsOnly?: boolean;
}

/** A host that was read, with the settings that it was read by if it is not yet in the inventory. */
export interface Sighting {
  readonly name: string;
  readonly settings: InventoryHost;
  readonly observed: Observed;
}

/** A host's lines in a form that can be declared. */
export interface Observed {
  readonly dialect: Dialect;
  /** The major release, where the file is that of the running system. */
  readonly release: string | undefined;
  /** Without the fields that no declaration could repeat byte for byte. */
  readonly lines: ReadonlyMap<string, Fields>;
  /** Names that are in the file but cannot be declared. */
  readonly skipped: ReadonlySet<string>;
  /** The lines that no pattern matches. */
  readonly passedOver: ReadonlySet<string>;
  /** Undefined where the gettytab could not be read. */
  readonly gettytab?: ObservedClasses;
  /** What was left out, and why. */
  readonly notes: readonly string[];
}

/** `ofClasses` is the ledger of the gettytab, where the host has one. */
export function observe(situation: Situation, ofClasses?: Ledger): Observed {
  const { lines, dialect, facts, running } = situation;
  const isOwnFile = running && dialectOf(facts.system, facts.release) === dialect;
  const release = isOwnFile ? /^\d+/.exec(facts.release)?.[0] : undefined;
  const observed = {
    dialect,
    release,
    lines: new Map<string, Fields>(),
    skipped: new Set<string>(),
    notes: [situation.dialectNote ?? [], unfinishedMerges(situation).map(({ message }) => message)].flat(),
  };
  const faults = new Map(
    diagnose(lines)
      .filter(({ severity, code }) => severity === "error" || code === "duplicate-name")
      .map(({ line, message }) => [line, message]),
  );
  const conflicts = conflictsIn(situation.content);
  const secret = secretsIn(situation.ledger);
  if (situation.recordFault)
    observed.notes.push(
      `its record is ${situation.recordFault.problem}, so a line that holds a secret cannot be told from others.`,
    );
  for (const line of lines) {
    if (line.name === undefined || hasMergeMarker(line.body)) continue;
    const name = toText(line.name);
    const fields = fieldsAsRead(line);
    const fault =
      (secret.has(name) ? "it holds a secret of a Pulumi stack." : undefined) ??
      (isInConflict(conflicts, line) ? "it is inside an unfinished merge." : undefined) ??
      faults.get(line.number) ??
      (nameProblem(name) || !isDeclarable(line.name) ? "its name cannot be declared." : undefined);
    if (fault !== undefined || !fields) {
      observed.skipped.add(name);
      observed.lines.delete(name);
      observed.notes.push(printable(`line ${line.number}: ${name} is left out: ${fault}`));
    } else if (!observed.skipped.has(name)) {
      observed.lines.set(name, declarable(line, fields, observed.notes));
    }
  }
  return {
    ...observed,
    passedOver: passedOverIn(situation),
    gettytab: observeClasses(situation, secretsIn(ofClasses)),
  };
}

/** As in the planner, patterns go by a managed line's original, whatever has been made of it since. */
function passedOverIn({ lines, ledger, dialect }: Situation): Set<string> {
  const originals = new Map(ledger.claims.map(({ name, original }) => [name, original]));
  const passed = lines.filter((line) => {
    const original = originals.get(toText(line.name ?? ""));
    return isInactivePty(original ? parseLine(original, TRAITS[dialect], 0) : line);
  });
  return new Set(passed.map(({ name = "" }) => toText(name)));
}

function isDeclarable(raw: string): boolean {
  return toRaw(toText(raw)) === raw && !textProblem(toText(raw));
}

function declarable(line: Line, fields: LineFields, notes: string[]): Fields {
  const lost = FIELD_NAMES.filter((field) => {
    const value = fields[field];
    return typeof value === "string" && !isDeclarable(value);
  });
  for (const field of lost)
    notes.push(`line ${line.number}: its ${field} is not UTF-8 text, so it is left undeclared and untouched.`);
  return mapText(
    pickFields(
      fields,
      FIELD_NAMES.filter((field) => !lost.includes(field)),
    ),
    toText,
  );
}
