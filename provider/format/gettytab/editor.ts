import { type Dialect, TRAITS } from "../dialects";
import { TtysError } from "../errors";
import { Slots } from "../slots";
import { printable, type Raw, toText } from "../text";
import { type Capabilities, capabilityProblem, type DeclaredCapabilities, isRaw } from "./capabilities";
import { damageOf } from "./diagnostics";
import { type ClassEntry, dangles, parseEntry } from "./entry";
import { composeEntry, setField } from "./set-capability";
import { ClassTable } from "./table";
import { isMet, spellCapability } from "./values";

/** The capabilities of `wanted` that `actual` does not have. */
export function unmetCapabilities(wanted: DeclaredCapabilities, actual: Capabilities | undefined): string[] {
  const held = new Map(Object.entries(actual ?? {}));
  return Object.keys(wanted).filter((key) => !isMet(key, wanted[key] ?? "", held.get(key)));
}

/** Edits the entries of one gettytab by any of their names, which are raw bytes. Capabilities are text. */
export class ClassEditor extends Slots<ClassEntry> {
  constructor(
    entries: readonly ClassEntry[],
    readonly dialect: Dialect,
  ) {
    super(entries, {
      title: TRAITS[dialect].title,
      parse: (text, number) => parseEntry(text, dialect, number),
      namesOf: ({ names }) => names,
      dangles,
    });
  }

  /** Edits the entry, or adds it at the end. If it throws, nothing has changed. */
  set(name: Raw, wanted: DeclaredCapabilities): void {
    this.requireValid(wanted);
    const keys = Object.keys(wanted).sort(inWrittenOrder);
    const spell = (key: string): Raw | undefined =>
      wanted[key] === "" ? undefined : spellCapability(key, wanted[key] ?? "");
    const found = this.find(name);
    if (!found) {
      this.append(
        this.syntax.parse(
          composeEntry(
            name,
            keys.flatMap((key) => spell(key) ?? []),
          ),
          0,
        ),
      );
      return;
    }

    let entry = found.end === "" ? this.syntax.parse(`${found.text}\n`, found.number) : found;
    const unmetAlone = unmetCapabilities(wanted, new ClassTable(entry.text, this.dialect).own(toText(name)));
    for (const key of keys) {
      const isRespelt = isRaw(wanted[key]) && !entry.fields.some(({ spelling }) => spelling === spell(key));
      if (wanted[key] === "" || isRespelt || unmetAlone.includes(key)) entry = setField(entry, key, spell(key));
    }
    for (const key of this.overriddenByInclusion(entry, found, name, wanted))
      entry = setField(setField(entry, key, undefined), key, spell(key));
    if (entry !== found || dangles(found)) requireSound(found);
    this.replace(name, entry);
  }

  override remove(name: Raw): void {
    const entry = this.find(name);
    if (entry) requireSound(entry);
    super.remove(name);
  }

  private requireValid(wanted: DeclaredCapabilities): void {
    if (this.dialect === "43bsd")
      throw new TtysError(
        "unsupported-word",
        "classes cannot be declared for 4.3BSD, whose getty has a parser of its own.",
      );
    for (const [key, value] of Object.entries(wanted)) {
      const [anywhere, here] = [capabilityProblem(key, value), capabilityProblem(key, value, this.dialect)];
      if (here) throw new TtysError(anywhere ? "invalid-value" : "unsupported-word", `\`${printable(key)}\` ${here}`);
    }
  }

  /** A capability that stands after `tc=` counts only if the included class lacks it. Where it does count, it may stay. */
  private overriddenByInclusion(entry: ClassEntry, old: ClassEntry, name: Raw, wanted: DeclaredCapabilities): string[] {
    if (!entry.fields.slice(0, -1).some((field) => field.name === "tc")) return [];
    const content = this.lines.map(
      (each) => (each.number === old.number && each.body === old.body ? entry : each).text,
    );
    const own = new ClassTable(content.join(""), this.dialect).own(toText(name));
    return unmetCapabilities(wanted, own).sort(inWrittenOrder);
  }
}

/** Pulumi does not keep the order of a map, so the bytes must not depend on it. */
function inWrittenOrder(a: string, b: string): number {
  return Number(a === "tc") - Number(b === "tc") || (a < b ? -1 : 1);
}

function requireSound(entry: ClassEntry): void {
  const damage = damageOf(entry);
  if (damage) throw new TtysError(damage.code, `the class cannot be edited safely: ${damage.message}`);
}
