import type { Slots, Unit } from "../format/slots";
import { type Raw, toRaw } from "../format/text";
import type { Claim } from "./record";
import type { Declared, Subject } from "./subjects/subject";

/** Changes lines or classes so that the change can be undone, and undoes it. */
export class Custody {
  readonly editor: Slots<Unit>;

  constructor(private readonly subject: Subject) {
    this.editor = subject.newEditor();
  }

  /** Brings a unit to its declaration, and returns what is needed to give it back. */
  take(name: string, declared: Declared, prior: Claim | undefined): Pick<Claim, "original" | "written" | "place"> {
    const { editor, subject } = this;
    const key = toRaw(name);
    if (declared.unique) this.removeDuplicates(name, prior);
    const current = editor.find(key);
    const original = this.originalOf(current, prior, declared.absent === true);

    if (declared.absent) {
      editor.remove(key);
    } else {
      const lastKnown = prior?.written ?? prior?.original ?? null;
      if (!current && lastKnown !== null) editor.restore(key, lastKnown);
      const kept = subject.fieldsIn(declared);
      const dropped = subject.fieldsIn(prior?.declared ?? {}).filter((field) => !kept.includes(field));
      const present = editor.find(key);
      if (
        original !== null &&
        present &&
        dropped.length > 0 &&
        subject.differIn(present, this.parse(original), dropped)
      )
        editor.replaceBody(key, this.parse(original).body);
      subject.write(editor, key, declared, original === null ? dropped : []);
    }
    const place = original === null ? undefined : editor.placeOf(key);
    return { original, written: editor.find(key)?.text ?? null, ...(place && { place }) };
  }

  /** Undoes a claim, and keeps whatever others have done to the unit since. */
  giveBack(claim: Claim): void {
    const { editor } = this;
    const key = toRaw(claim.name);
    if (claim.declared.unique || claim.duplicates) this.removeDuplicates(claim.name, claim);
    const current = editor.find(key);
    if (claim.declared.absent) {
      if (!current && claim.original !== null) editor.restore(key, claim.original);
    } else if (current) {
      if (claim.original === null) editor.remove(key);
      else editor.replaceBody(key, this.parse(this.withoutClaim(current, claim, claim.original)).body);
    }
  }

  parse(text: Raw): Unit {
    return this.editor.syntax.parse(text, 0);
  }

  /** A duplicate that has come since does not displace the unit that is ours. */
  private removeDuplicates(name: string, claim: Claim | undefined): void {
    this.editor.removeDuplicates(toRaw(name), claim?.written ? this.parse(claim.written).body : undefined);
  }

  private originalOf(current: Unit | undefined, prior: Claim | undefined, absent: boolean): Raw | null {
    if (!prior) return current?.text ?? null;
    if (prior.declared.absent) return prior.original ?? current?.text ?? null;
    // Someone else removed the unit. If the declaration now agrees, there is nothing to put back later.
    if (!current) return absent ? null : prior.original;
    return prior.original === null ? null : this.withoutClaim(current, prior, prior.original);
  }

  /** The unit as it would stand had the claim never been made. */
  private withoutClaim(current: Unit, claim: Claim, original: Raw): Raw {
    const { subject } = this;
    const written = this.parse(claim.written ?? original);
    if (current.body === written.body) return original;

    const declared = subject.fieldsIn(claim.declared);
    const first = this.parse(original);
    const onlyDrifted =
      subject.differIn(current, written, declared) && !subject.differOutside(current, first, declared);
    return onlyDrifted ? original : subject.revert(current, first, declared);
  }
}
