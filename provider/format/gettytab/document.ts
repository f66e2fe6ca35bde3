import type { Diagnostic } from "../diagnostic";
import { type Dialect, requireDialect } from "../dialects";
import { TtysError, within } from "../errors";
import { decodeFile, printable, type Raw, toRaw, toText } from "../text";
import {
  type Capabilities,
  capabilityProblem,
  classNameProblem,
  type DeclaredCapabilities,
  type RawValue,
} from "./capabilities";
import { diagnoseClasses } from "./diagnostics";
import { ClassEditor } from "./editor";
import { parseEntries } from "./entry";
import { ClassTable, type ResolvedClass } from "./table";

/** One entry of a gettytab. */
export interface GettytabClass {
  /** Its name and its aliases. */
  names: string[];
  /** Where it starts, from 1. */
  line: number;
  /** Its own, with `tc` among them. */
  capabilities: Capabilities;
}

/** A gettytab as one system's getty reads it. Edits change only the bytes that they must. */
export class GettytabDocument {
  private readonly editor: ClassEditor;
  private read: ClassTable | undefined;

  /** A string is taken as UTF-8. Throws a `TtysError` for UTF-16, NUL bytes and files over 1 MiB. */
  constructor(
    content: Uint8Array | string,
    readonly dialect: Dialect,
  ) {
    requireDialect(dialect);
    const raw = decodeFile(typeof content === "string" ? Buffer.from(content) : content);
    this.editor = new ClassEditor(parseEntries(raw, dialect), dialect);
  }

  /** The classes that getty can find, in order. A name that an earlier class has too is left out of the later one. */
  get classes(): GettytabClass[] {
    const taken = new Set<Raw>();
    return parseEntries(this.editor.text, this.dialect).flatMap((entry) => {
      const names = entry.names.filter((name) => !taken.has(name)).map(toText);
      for (const name of entry.names) taken.add(name);
      const capabilities = names[0] === undefined || /^[ \t]+#/.test(entry.body) ? undefined : this.get(names[0]);
      return capabilities ? [{ names, line: entry.number, capabilities }] : [];
    });
  }

  /** The entries that the system misreads, and other likely mistakes. */
  get diagnostics(): Diagnostic[] {
    return diagnoseClasses(this.editor.text, this.dialect);
  }

  /** The capabilities that getty takes from the class's own entry, or undefined if it finds no such class. */
  get(name: string): Capabilities | undefined {
    return this.table.own(name);
  }

  /** Those of `get` that a declaration can hold, so that declaring them changes nothing. */
  declarable(name: string): Capabilities | undefined {
    const own = this.get(name);
    const sayable = Object.entries(own ?? {}).filter(
      ([key, value]) =>
        value !== "" && !String(value).includes("\ufffd") && !capabilityProblem(key, value, this.dialect),
    );
    return own && Object.fromEntries(sayable);
  }

  /** How the class's own entry spells a capability's value, where a declaration can repeat that. */
  raw(name: string, capability: string): RawValue | undefined {
    const spelling = this.table.spelling(name, capability);
    const value =
      spelling === undefined || toRaw(toText(spelling)) !== spelling ? undefined : { raw: toText(spelling) };
    return value && !capabilityProblem(capability, value, this.dialect) ? value : undefined;
  }

  /** The class with all that it inherits, from `tc=` and from `default`. */
  resolve(name: string): ResolvedClass {
    return structuredClone(this.table.resolve(name));
  }

  /** Changes these capabilities of a class, or adds the class. If that cannot be done, throws and changes nothing. */
  set(name: string, capabilities: DeclaredCapabilities): this {
    const problem = classNameProblem(name);
    if (problem) throw new TtysError("invalid-value", `\`name\` ${problem}.`);
    within(name, () => this.editor.set(toRaw(name), capabilities));
    this.read = undefined;
    return this;
  }

  /** Of several classes with this name, keeps the first, which is the one that getty finds. */
  removeDuplicates(name: string): this {
    this.editor.removeDuplicates(toRaw(name));
    this.read = undefined;
    return this;
  }

  /** Removes a class, with its aliases, if it is there. */
  remove(name: string): this {
    within(printable(name), () => this.editor.remove(toRaw(name)));
    this.read = undefined;
    return this;
  }

  /** The file's content. */
  toBytes(): Buffer {
    return Buffer.from(this.editor.text, "latin1");
  }

  private get table(): ClassTable {
    this.read ??= new ClassTable(this.editor.text, this.dialect);
    return this.read;
  }
}
