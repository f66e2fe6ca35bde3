import type { Diagnostic } from "../diagnostic";
import { type Dialect, requireDialect, TRAITS } from "../dialects";
import { within } from "../errors";
import { decodeFile, printable, toRaw, toText } from "../text";
import { diagnose } from "./diagnostics";
import { Editor } from "./editor";
import { requireValid } from "./field-values";
import { type Fields, type LineFields, mapText } from "./fields";
import { type Entry, toEntry } from "./getttyent";
import { fieldsAsRead, parseLines } from "./line";
import { isInactivePty, matchableName, matcherOf } from "./patterns";

/** A ttys file as one system reads it. Edits change only the bytes that they must. */
export class TtysDocument {
  private readonly editor: Editor;

  /** A string is taken as UTF-8. Throws a `TtysError` for UTF-16, NUL bytes and files over 1 MiB. */
  constructor(
    content: Uint8Array | string,
    readonly dialect: Dialect,
  ) {
    requireDialect(dialect);
    const raw = decodeFile(typeof content === "string" ? Buffer.from(content) : content);
    this.editor = new Editor(parseLines(raw, TRAITS[dialect]), TRAITS[dialect]);
  }

  /** What the system's getttyent(3) returns, in order. */
  get entries(): Entry[] {
    return this.editor.lines.flatMap((line) => line.readings.map((reading) => toEntry(reading, line.traits)));
  }

  /** The lines that the system misreads, and other likely mistakes. */
  get diagnostics(): Diagnostic[] {
    return diagnose(parseLines(this.editor.text, this.editor.traits));
  }

  /** The fields of a line as the system reads them, or undefined if it sees no such line. */
  get(name: string): LineFields | undefined {
    const line = within(printable(name), () => this.editor.find(toRaw(name)));
    const fields = line && fieldsAsRead(line);
    return fields && mapText(fields, toText);
  }

  /** The names of the lines that a name or a shell-style pattern stands for. A pattern passes over inactive pty lines. */
  matching(key: string): string[] {
    const { lines } = this.editor;
    if (lines.some((line) => line.name === toRaw(key))) return [key];
    const matches = matcherOf(key);
    const found = lines.flatMap((line) => (isInactivePty(line) ? [] : (matchableName(line) ?? [])));
    return [...new Set(found)].filter(matches);
  }

  /** Changes these fields of a line, or adds the line. If the system would not read them back, throws and changes nothing. */
  set(name: string, fields: Fields): this {
    requireValid(name, fields);
    within(name, () => this.editor.set(toRaw(name), mapText(fields, toRaw)));
    return this;
  }

  /** Of several lines with this name, keeps the one that is surest to be on, or else the first. */
  removeDuplicates(name: string): this {
    this.editor.removeDuplicates(toRaw(name));
    return this;
  }

  /** Removes a line, if it is there. */
  remove(name: string): this {
    within(printable(name), () => this.editor.remove(toRaw(name)));
    return this;
  }

  /** The file's content. */
  toBytes(): Buffer {
    return Buffer.from(this.editor.text, "latin1");
  }
}
