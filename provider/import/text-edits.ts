import type { YamlSource } from "../inventory/yaml-source";

interface Edit {
  readonly start: number;
  readonly end: number;
  readonly text: string;
  /** Where `text` ends in a comment: the indentation for anything more that stood on its line. */
  readonly indent?: string;
}

/** Edits of a YAML text, all by offsets into the original. None loses a comment, and other lines keep their line ends. */
export class TextEdits {
  /** The original, with a line end after its last line. */
  readonly text: string;
  private readonly edits: Edit[] = [];
  /** The one that most lines have. */
  private readonly lineEnd: string;

  constructor(private readonly source: Pick<YamlSource, "text" | "comments">) {
    const { text } = source;
    this.lineEnd = text.split("\r\n").length > text.split(/(?<!\r)\n/).length ? "\r\n" : "\n";
    this.text = text.endsWith("\n") ? text : text + this.lineEnd;
  }

  result(): string {
    let [result, copied] = ["", 0];
    let indent: string | undefined;
    const append = (piece: string): void => {
      const rest = indent === undefined ? piece : piece.replace(/^[ \t]+/, "");
      if (rest === "") return;
      result += indent === undefined || /^\r?\n/.test(rest) ? rest : this.lineEnd + indent + rest;
      indent = undefined;
    };
    for (const edit of this.edits.toSorted((a, b) => a.start - b.start || a.end - b.end)) {
      append(this.text.slice(copied, edit.start));
      append(edit.text);
      indent = edit.indent ?? indent;
      copied = Math.max(copied, edit.end);
    }
    append(this.text.slice(copied));
    return this.text === this.source.text ? result : result.replace(/\r?\n$/, "");
  }

  insert(at: number, text: string): void {
    this.edits.push({ start: at, end: at, text });
  }

  /** A comment on the first line of what is replaced stays on that line, and the others follow on lines of their own. */
  replace(start: number, end: number, text: string): void {
    const comments = this.commentsIn(start, end).map(
      ([at, comment]) => (at < this.nextLine(start) ? " " : this.lineEnd + this.indentAt(at)) + comment,
    );
    const indent = comments.length > 0 ? this.indentAt(end) : undefined;
    this.edits.push({ start, end, text: text + comments.join(""), indent });
  }

  /** Removes the lines from that of `start` to that of `end`. Their comments stay, in the column of `start`. */
  removeLines(start: number, end: number): void {
    const [from, to] = [this.lineStart(start), this.nextLine(this.trimmed(end))];
    const comments = this.commentsIn(from, to).map(([, comment]) => comment);
    this.edits.push({ start: from, end: to, text: this.block(start - from, comments) });
  }

  /** Before the line that holds `offset`, and in its column. */
  insertAbove(offset: number, lines: readonly string[]): void {
    this.insert(this.lineStart(offset), this.block(this.columnOf(offset), lines));
  }

  /** After the line on which something ends, so that a comment at its end stays with it. */
  insertBelow(end: number, column: number, lines: readonly string[]): void {
    this.insert(this.nextLine(this.trimmed(end)), this.block(column, lines));
  }

  columnOf(offset: number): number {
    return offset - this.lineStart(offset);
  }

  /** A block scalar's range takes in its last newline. */
  trimmed(offset: number): number {
    let end = offset;
    while (/[ \t\r\n]/.test(this.text.charAt(end - 1))) end--;
    return end;
  }

  private commentsIn(start: number, end: number): [number, string][] {
    return this.source.comments
      .filter((at) => start <= at && at < end)
      .map((at) => [at, this.text.slice(at, this.nextLine(at)).replace(/\r?\n$/, "")]);
  }

  private block(column: number, lines: readonly string[]): string {
    return lines.map((line) => " ".repeat(column) + line + this.lineEnd).join("");
  }

  private indentAt(offset: number): string {
    return /^ */.exec(this.text.slice(this.lineStart(offset), offset))?.[0] ?? "";
  }

  private lineStart(offset: number): number {
    return this.text.lastIndexOf("\n", offset - 1) + 1;
  }

  private nextLine(offset: number): number {
    return this.text.indexOf("\n", offset) + 1;
  }
}
