import { TtysError } from "./errors";
import { conflictsIn, describeConflict, isInConflict } from "./merge-markers";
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
  /** Of several with one name, the one that the system uses. Default: the first. */
  inUse?(units: readonly U[]): U | undefined;
}

/** A unit that was removed because another has its name. */
export interface Duplicate {
  text: Raw;
  place: Place;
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
  /** Removed duplicates, which no name finds, under the name that they were removed for. */
  private readonly setAside = new Map<Raw, Slot<U>[]>();
  private positions: Map<Slot<U>, number> | undefined;
  protected readonly lineEnd: string;

  constructor(
    lines: readonly U[],
    readonly syntax: Syntax<U>,
  ) {
    for (const line of lines) this.push(line);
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
    const slots = this.byName.get(name);
    const slot = slots?.find(({ removed }) => !removed) ?? slots?.[0];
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

  /** Leaves one unit of this name: the one with the body `preferred`, or else the one that the system uses. */
  removeDuplicates(name: Raw, preferred?: Raw): void {
    const slots = this.byName.get(name)?.filter((slot) => !slot.removed) ?? [];
    if (slots.length < 2) return;
    const units = slots.map(({ line }) => line);
    const kept = units.find(({ body }) => body === preferred) ?? this.syntax.inUse?.(units) ?? units[0];
    const removed = slots.filter(({ line }) => line !== kept);
    const earlier = [...(this.setAside.get(name) ?? [])];
    for (const slot of removed) {
      slot.removed = true;
      for (const each of this.syntax.namesOf(slot.line))
        this.byName.set(each, this.byName.get(each)?.filter((other) => other !== slot) ?? []);
      // Someone has put this one back, and it must not return twice.
      const same = earlier.findIndex(({ line }) => line.body === slot.line.body);
      if (same >= 0) earlier.splice(same, 1);
    }
    this.setAside.set(name, [...earlier, ...removed]);
  }

  duplicatesOf(name: Raw): Duplicate[] {
    const duplicates = this.setAside.get(name)?.map((slot) => ({ text: slot.line.text, place: this.place(slot) }));
    return duplicates?.sort((a, b) => a.place.index - b.place.index) ?? [];
  }

  restoreDuplicates(name: Raw): void {
    for (const slot of this.setAside.get(name) ?? []) {
      slot.removed = false;
      this.index(slot);
    }
    this.setAside.delete(name);
  }

  placeOf(name: Raw): Place | undefined {
    const slot = this.slotOf(name) ?? this.byName.get(name)?.[0];
    return slot && this.place(slot);
  }

  /** Makes room for a line that was removed earlier. Call this and `reserveDuplicate` in order of `index`. */
  reserve(text: Raw, place: Place): void {
    const slot = { line: this.syntax.parse(text, 0), removed: true };
    this.insert(slot, this.behindAnchor(place) ?? Math.min(place.index, this.slots.length));
    this.index(slot);
  }

  /** Which comes first decides which is used, so a duplicate stays on its side of the unit that was kept at `keptAt`. */
  reserveDuplicate(name: Raw, { text, place }: Duplicate, keptAt: number): void {
    const kept = this.slots.indexOf(this.byName.get(name)?.[0] as Slot<U>);
    const isBehind = kept >= 0 && place.index > keptAt;
    const index = this.behindAnchor(place) ?? place.index + (isBehind ? kept - keptAt : 0);
    const slot = { line: this.syntax.parse(text, 0), removed: true };
    const [least, most] = [isBehind ? kept + 1 : 0, isBehind || kept < 0 ? this.slots.length : kept];
    this.insert(slot, Math.max(least, Math.min(index, most)));
    this.setAside.set(name, [...(this.setAside.get(name) ?? []), slot]);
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
    this.push(line);
  }

  private push(line: U): void {
    const slot = { line, removed: false };
    this.insert(slot, this.slots.length);
    this.index(slot);
  }

  /** The index behind the line that stood above a place, if only one line can be meant. */
  private behindAnchor({ above }: Place): number | undefined {
    const isAbove = (slot: Slot<U>): boolean => slot.line.body === above;
    const anchor = this.slots.findIndex(isAbove);
    const isDuplicate = [...this.setAside.values()].flat().some(isAbove);
    return anchor >= 0 && anchor === this.slots.findLastIndex(isAbove) && !isDuplicate ? anchor + 1 : undefined;
  }

  private place(slot: Slot<U>): Place {
    this.positions ??= new Map(this.slots.map((each, index) => [each, index]));
    const index = this.positions.get(slot) ?? 0;
    return { index, above: this.slots[index - 1]?.line.body ?? null };
  }

  private insert(slot: Slot<U>, index: number): void {
    if (index === this.slots.length) this.positions?.set(slot, index);
    else this.positions = undefined;
    this.slots.splice(index, 0, slot);
  }

  private index(slot: Slot<U>): void {
    for (const name of this.syntax.namesOf(slot.line)) {
      const twins = this.byName.get(name);
      if (twins) twins.push(slot);
      else this.byName.set(name, [slot]);
    }
  }

  private slotOf(name: Raw): Slot<U> | undefined {
    const slots = this.byName.get(name)?.filter((slot) => !slot.removed) ?? [];
    if (slots.length < 2) return slots[0];
    const [conflict] = conflictsIn(this.text).filter((each) => slots.some(({ line }) => isInConflict([each], line)));
    if (conflict) throw new TtysError("unfinished-merge", describeConflict(conflict));
    const numbers = slots.map((slot) => slot.line.number);
    throw new TtysError(
      "duplicate-name",
      `lines ${numbers.slice(0, -1).join(", ")} and ${numbers.at(-1)} have this name. Remove all but one, or declare \`unique: true\` to keep the one that the system uses.`,
    );
  }
}
