import { TtysError } from "./errors";
import type { Raw } from "./text";

/** Where a line stood, counting lines that were removed but may come back. */
export interface Place {
  index: number;
  /** The line before it, which finds the place again after others have edited the file. */
  above: Raw | null;
}

/** A line of a ttys file or an entry of a gettytab, with the lines that continue it. Comments are units with no name. */
export interface Unit {
  readonly number: number;
  readonly text: Raw;
  readonly body: Raw;
  readonly end: string;
  readonly name: Raw | undefined;
}

/** What must be known of a format in order to move its units about. */
export interface Syntax<U extends Unit> {
  readonly title: string;
  parse(text: Raw, number: number): U;
  /** Every name that finds the unit. */
  namesOf(unit: U): readonly Raw[];
  /** Whether a unit added after this one would become part of it. */
  dangles(unit: U): boolean;
}

interface Slot<U> {
  line: U;
  /** A removed line keeps its slot, so that lines can come back in any order and land where they were. */
  removed: boolean;
}

/** Finds, replaces, removes and restores the units of one file by name. Names are raw bytes. */
export class Slots<U extends Unit> {
  private readonly slots: Slot<U>[] = [];
  private readonly byName = new Map<Raw, Slot<U>[]>();
  private positions: Map<Slot<U>, number> | undefined;
  protected readonly lineEnd: string;

  constructor(
    lines: readonly U[],
    readonly syntax: Syntax<U>,
  ) {
    for (const line of lines) this.insert({ line, removed: false }, this.slots.length);
    this.lineEnd = lines.findLast((line) => line.end !== "")?.end ?? "\n";
  }

  get lines(): U[] {
    const lines = this.slots.filter((slot) => !slot.removed).map((slot) => slot.line);
    return lines.map((line, index) =>
      line.end === "" && index < lines.length - 1 ? this.syntax.parse(line.text + this.lineEnd, line.number) : line,
    );
  }

  get text(): Raw {
    return this.lines.map((line) => line.text).join("");
  }

  /** Throws if two lines have the name, since either could be the one that is meant. */
  find(name: Raw): U | undefined {
    return this.slotOf(name)?.line;
  }

  /** The other names of the unit, whether it is in the file or may come back. */
  aliasesOf(name: Raw): Raw[] {
    const slot = this.slotOf(name) ?? this.byName.get(name)?.[0];
    const others = slot ? this.syntax.namesOf(slot.line).filter((each) => each !== name) : [];
    return others.filter((each) => this.byName.get(each)?.length === 1);
  }

  replaceBody(name: Raw, body: Raw): void {
    const slot = this.slotOf(name);
    if (slot) slot.line = this.syntax.parse(body + slot.line.end, slot.line.number);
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
    const isAbove = (slot: Slot<U>): boolean => slot.line.body === place.above;
    const anchor = this.slots.findIndex(isAbove);
    const unique = anchor >= 0 && anchor === this.slots.findLastIndex(isAbove);
    const index = unique ? anchor + 1 : Math.min(place.index, this.slots.length);
    this.insert({ line: this.syntax.parse(text, 0), removed: true }, index);
  }

  /** Puts back a missing line: in its slot if it has one, and otherwise last. */
  restore(name: Raw, text: Raw): void {
    const line = this.syntax.parse(text, 0);
    const slot = this.byName.get(name)?.[0];
    if (slot) Object.assign(slot, { line, removed: false });
    else this.append(line);
  }

  /** Takes the newline off the end of the file. */
  unterminate(): void {
    const slot = this.slots.findLast((each) => !each.removed);
    if (slot) slot.line = this.syntax.parse(slot.line.body, slot.line.number);
  }

  protected replace(name: Raw, line: U): void {
    const slot = this.slotOf(name);
    if (slot) slot.line = line;
  }

  protected append(line: U): void {
    const last = this.slots.findLast((slot) => !slot.removed)?.line;
    if (last && this.syntax.dangles(last)) {
      throw new TtysError(
        "dangling-backslash",
        `the file ends in a backslash, so ${this.syntax.title} would join a new line to the last one. Remove the backslash.`,
      );
    }
    this.insert({ line, removed: false }, this.slots.length);
  }

  private insert(slot: Slot<U>, index: number): void {
    if (index === this.slots.length) this.positions?.set(slot, index);
    else this.positions = undefined;
    this.slots.splice(index, 0, slot);
    for (const name of this.syntax.namesOf(slot.line)) {
      const twins = this.byName.get(name);
      if (twins) twins.push(slot);
      else this.byName.set(name, [slot]);
    }
  }

  private slotOf(name: Raw): Slot<U> | undefined {
    const slots = this.byName.get(name)?.filter((slot) => !slot.removed) ?? [];
    if (slots.length < 2) return slots[0];
    const numbers = slots.map((slot) => slot.line.number);
    throw new TtysError(
      "duplicate-name",
      `lines ${numbers.slice(0, -1).join(", ")} and ${numbers.at(-1)} have this name. Remove all but one, or comment them out.`,
    );
  }
}
