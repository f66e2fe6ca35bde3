import { TtysError } from "../format/errors";
import { classNameProblem, type DeclaredValue, isRaw } from "../format/gettytab/capabilities";
import { GettytabDocument } from "../format/gettytab/document";
import { parseEntries } from "../format/gettytab/entry";
import { isMet } from "../format/gettytab/values";
import { conflictsIn, isInConflict } from "../format/merge-markers";
import { printable, type Raw, toRaw, toText } from "../format/text";
import { gettyClassOf } from "../format/ttys/getty-command";
import { fieldsAsRead } from "../format/ttys/line";
import { secretsIn } from "../plan/record";
import type { Situation } from "../plan/situation";
import { isEnabled } from "../system/init";

/** A class's own capabilities. Null stands for a value that no declaration could repeat. */
export type HeldCapabilities = Readonly<Record<string, DeclaredValue | null>>;

/** Whether a declared value is the one that a class has, however either is spelt. */
export function isSameValue(
  key: string,
  declared: DeclaredValue | null | undefined,
  held: DeclaredValue | null | undefined,
): boolean {
  if (!isRaw(declared) || held === "") return declared === held;
  return isRaw(held) ? declared.raw === held.raw : isMet(key, declared, held ?? undefined);
}

/** A host's gettytab in a form that can be declared. */
export interface ObservedClasses {
  /** Undefined where the file has no such class. */
  held(name: string): HeldCapabilities | undefined;
  /** It holds a secret, has duplicates, or lies inside an unfinished merge. */
  isLeftAlone?(name: string): boolean;
  /** The name that an active line uses for each class, then the class's other names. */
  readonly used: readonly (readonly string[])[];
  /** Which of the classes that lines name are left out of `used`, and why. */
  readonly notes: readonly string[];
}

export function observeClasses(
  { facts, lines, dialect, ledger }: Situation,
  secret: ReadonlySet<string> = new Set(),
): ObservedClasses | undefined {
  const document = facts.gettytab === undefined ? undefined : open(facts.gettytab, dialect);
  if (!document) return undefined;
  const secretLines = secretsIn(ledger);
  const named = lines
    .filter(({ name = "" }) => !secretLines.has(toText(name)))
    .flatMap((line) => {
      const fields = fieldsAsRead(line);
      const name = isEnabled(fields) ? gettyClassOf(fields?.command, dialect) : undefined;
      return name === undefined ? [] : [toText(name)];
    });

  const { classes } = document;
  const isSecret = (name: string): boolean =>
    classes.find((each) => each.names.includes(name))?.names.some((each) => secret.has(each)) ?? false;
  const conflicts = conflictsIn(facts.gettytab ?? "");
  const entries = parseEntries(facts.gettytab ?? "", dialect);
  const whyLeftAlone = (name: string): string | undefined => {
    if (isSecret(name)) return "it holds a secret of a Pulumi stack.";
    const named = entries.filter(({ names }) => names.includes(toRaw(name)));
    if (named.some((entry) => isInConflict(conflicts, entry))) return "it is inside an unfinished merge.";
    return named.length > 1
      ? "several classes have this name. Remove all but one, or declare `unique: true`."
      : undefined;
  };
  const used: string[][] = [];
  const notes: string[] = [];
  for (const name of new Set(named)) {
    const names = classes.find((each) => each.names.includes(name))?.names;
    if (!names) notes.push(`the class ${name} is left out: the gettytab does not have it.`);
    else if (whyLeftAlone(name)) notes.push(`the class ${name} is left out: ${whyLeftAlone(name)}`);
    else if (classNameProblem(name)) notes.push(`the class ${name} is left out: its name cannot be declared.`);
    else if (!used.some((earlier) => earlier.includes(name))) used.push([...new Set([name, ...names])]);
  }
  const isLeftAlone = (name: string): boolean => whyLeftAlone(name) !== undefined;
  return { held: (name) => heldBy(document, name), isLeftAlone, used, notes: notes.map(printable) };
}

/** The capabilities of the one class that `entry` is the text of. */
export function heldIn(entry: Raw, name: string, dialect: Situation["dialect"]): HeldCapabilities | undefined {
  const document = open(entry.endsWith("\n") ? entry : `${entry}\n`, dialect);
  return document && heldBy(document, name);
}

function heldBy(document: GettytabDocument, name: string): HeldCapabilities | undefined {
  const [own, declarable] = [document.get(name), document.declarable(name)];
  return (
    own &&
    Object.fromEntries(Object.keys(own).map((key) => [key, declarable?.[key] ?? document.raw(name, key) ?? null]))
  );
}

/** A gettytab that is not text must not stop the import of a host's lines. */
function open(content: Raw, dialect: Situation["dialect"]): GettytabDocument | undefined {
  try {
    return new GettytabDocument(Buffer.from(content, "latin1"), dialect);
  } catch (error) {
    if (error instanceof TtysError) return undefined;
    throw error;
  }
}
