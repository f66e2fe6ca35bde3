import type { Traits } from "../dialects";
import { TtysError } from "../errors";
import { allNearest } from "../nearest";
import { Slots } from "../slots";
import { printable, type Raw, toText } from "../text";
import { keepColumn } from "./columns";
import type { Fields } from "./fields";
import { commentedOut, dangles, fieldsAsRead, type Line, parseLine } from "./line";
import { columnModel, composeLine } from "./new-line";
import { isInactivePty } from "./patterns";
import { rewriteLine } from "./rewrite";

/** Edits the lines of one ttys file by name. Names and values are raw bytes. */
export class Editor extends Slots<Line> {
  private readonly model: Line | undefined;

  constructor(
    private readonly asRead: readonly Line[],
    readonly traits: Traits,
  ) {
    super(asRead, {
      title: traits.title,
      parse: (text, number) => parseLine(text, traits, number),
      namesOf: ({ name }) => (name === undefined ? [] : [name]),
      dangles,
      // login reads the first of them, but init starts each one that is on, and is surest to if that has no condition.
      inUse: (lines) =>
        ["on", "onifexists", "onifconsole"].flatMap((status) =>
          lines.filter((line) => fieldsAsRead(line)?.status === status),
        )[0],
    });
    this.model = columnModel(asRead);
  }

  /** Edits the line, or adds it at the end. */
  set(name: Raw, fields: Fields): void {
    const line = this.find(name);
    const { command, type } = fields;
    if (line) this.replace(name, keepColumn(line, rewriteLine(line, fields, this.lineEnd), this.asRead));
    else if (command === undefined || type === undefined) throw this.noSuchLine(name);
    else this.append(composeLine(name, { ...fields, command, type }, this.traits, this.lineEnd, this.model));
  }

  private noSuchLine(name: Raw): TtysError {
    const { lines } = this;
    const commented = commentedOut(lines).find((line) => line.name === name);
    const names = lines.flatMap((line) => (line.name === undefined || isInactivePty(line) ? [] : [line.name]));
    const similar = commented ? [] : allNearest(name.replace(/^\/dev\//, ""), names);
    const cause = commented ? `: line ${commented.number} has it commented out.` : ".";
    // ttyv9 is as near to each of eight screens, and to name one of them would be a guess.
    const spelt = similar.length > 3 ? [] : similar.map((each) => `\`${printable(toText(each))}\``);
    const hint = spelt.length === 0 ? "" : ` Did you mean ${spelt.join(" or ")}?`;
    return new TtysError(
      "incomplete-line",
      `the file has no such line${cause}${hint} If it may be missing, declare \`optional: true\`. A new line needs \`command\` and \`type\`.`,
    );
  }
}
