import type { Traits } from "./dialects";
import { TtysError } from "./errors";
import type { Fields } from "./fields";
import { dangles, type Line, parseLine, withBody } from "./line";
import { columnModel, composeLine } from "./new-line";
import { rewriteLine } from "./rewrite";
import type { Raw } from "./text";

/** Where a line stood, counting lines that were removed but may come back. */
export interface Place {
  index: number;
  /** The line before it, which finds the place again after others have edited the file. */
  above: Raw | null;
}

interface Slot {
  line: Line;
  /** A removed line keeps its slot, so that lines can come back in any order and land where they were. */
  removed: boolean;
}

/** Edits the lines of one file by name. Names and values are raw bytes. */
export class Editor {
  private readonly slots: Slot[] = [];
  private readonly byName = new Map<Raw, Slot[]>();
  private positions: Map<Slot, number> | undefined;
  private readonly lineEnd: string;
  private readonly model: Line | undefined;

  constructor(
    lines: readonly Line[],
    readonly traits: Traits,
  ) {
    for (const line of lines) this.insert({ line, removed: false }, this.slots.length);
    this.lineEnd = lines.findLast((line) => line.end !== "")?.end ?? "\n";
    this.model = columnModel(lines);
  }

  get lines(): Line[] {
    const lines = this.slots.filter((slot) => !slot.removed).map((slot) => slot.line);
    return lines.map((line, index) =>
      line.end === "" && index < lines.length - 1
        ? parseLine(line.text + this.lineEnd, this.traits, line.number)
        : line,
    );
  }

  get text(): Raw {
    return this.lines.map((line) => line.text).join("");
  }

  /** Throws if two lines have the name, since either could be the one that is meant. */
  find(name: Raw): Line | undefined {
    return this.slotOf(name)?.line;
  }

  /** Edits the line, or adds it at the end. */
  set(name: Raw, fields: Fields): void {
    const slot = this.slotOf(name);
    if (slot) slot.line = rewriteLine(slot.line, fields, this.lineEnd);
    else this.append(composeLine(name, fields, this.traits, this.lineEnd, this.model));
  }

  replaceBody(name: Raw, body: Raw): void {
    const slot = this.slotOf(name);
    if (slot) slot.line = withBody(slot.line, body);
  }

  remove(name: Raw): void {
    const slot = this.slotOf(name);
    if (slot) slot.removed = true;
  }

  placeOf(name: Raw): Place | undefined {
    const slot = this.slotOf(name) ?? this.byName.get(name)?.[0];
    this.positions ??= new Map(this.slots.map((each, index) => [each, index]));
    const index = slot && this.positions.get(slot);
    return index === undefined ? undefined : { index, above: this.slots[index - 1]?.line.body ?? null };
  }

  /** Makes room for a line that was removed earlier. Call it in order of `index`. */
  reserve(text: Raw, place: Place): void {
    const isAbove = (slot: Slot): boolean => slot.line.body === place.above;
    const anchor = this.slots.findIndex(isAbove);
    const unique = anchor >= 0 && anchor === this.slots.findLastIndex(isAbove);
    const index = unique ? anchor + 1 : Math.min(place.index, this.slots.length);
    this.insert({ line: parseLine(text, this.traits, 0), removed: true }, index);
  }

  /** Puts back a missing line: in its slot if it has one, and otherwise last. */
  restore(name: Raw, text: Raw): void {
    const line = parseLine(text, this.traits, 0);
    const slot = this.byName.get(name)?.[0];
    if (slot) Object.assign(slot, { line, removed: false });
    else this.append(line);
  }

  /** Takes the newline off the end of the file. */
  unterminate(): void {
    const slot = this.slots.findLast((each) => !each.removed);
    if (slot) slot.line = parseLine(slot.line.body, this.traits, slot.line.number);
  }

  private append(line: Line): void {
    const last = this.slots.findLast((slot) => !slot.removed)?.line;
    if (last && dangles(last)) {
      throw new TtysError(
        "dangling-backslash",
        `the file ends in a backslash, so ${this.traits.title} would join a new line to the last one. Remove the backslash.`,
      );
    }
    this.insert({ line, removed: false }, this.slots.length);
  }

  private insert(slot: Slot, index: number): void {
    if (index === this.slots.length) this.positions?.set(slot, index);
    else this.positions = undefined;
    this.slots.splice(index, 0, slot);
    const { name } = slot.line;
    if (name === undefined) return;
    const twins = this.byName.get(name);
    if (twins) twins.push(slot);
    else this.byName.set(name, [slot]);
  }

  private slotOf(name: Raw): Slot | undefined {
    const slots = this.byName.get(name)?.filter((slot) => !slot.removed) ?? [];
    if (slots.length < 2) return slots[0];
    const numbers = slots.map((slot) => slot.line.number);
    throw new TtysError(
      "duplicate-name",
      `lines ${numbers.slice(0, -1).join(", ")} and ${numbers.at(-1)} have this name. Remove all but one, or comment them out.`,
    );
  }
}
