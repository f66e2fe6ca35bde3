import type { ClassDeclaration, Declaration } from "../../declaration/declaration";
import type { Slots, Unit } from "../../format/slots";
import type { Raw } from "../../format/text";
import type { LineState } from "../../system/change";

/** What is asked of a line or of a class. Only `absent` is common to both. */
export type Declared = Declaration & ClassDeclaration;

/** A whole file as the system reads it. */
export interface View<U extends Unit = Unit> {
  readonly units: readonly U[];
  /** With its duplicates, each on a row of its own. */
  bodyOf(name: string): Raw | undefined;
  stateOf(name: string): LineState | undefined;
}

/** All in which ttys and gettytab differ for the planner. A field is a part of a line, or a capability of a class. */
export interface Subject<U extends Unit = Unit> {
  readonly noun: "line" | "class";
  /** The file as it was read. */
  readonly before: View<U>;
  view(content: Raw): View<U>;
  newEditor(): Slots<U>;
  /** Whether init may run something for it. */
  isOn(unit: U): boolean;
  fieldsIn(declared: Declared): string[];
  /** Gives a unit its declared fields, and takes the `cleared` ones away. Adds the unit if it is missing. */
  write(editor: Slots<U>, name: Raw, declared: Declared, cleared: readonly string[]): void;
  /** The declared fields that the system does not read so. */
  unmet(declared: Declared, state: LineState): string[];
  differIn(a: U, b: U, fields: readonly string[]): boolean;
  differOutside(a: U, b: U, fields: readonly string[]): boolean;
  /** The text of `current` with these fields as `original` has them. */
  revert(current: U, original: U, fields: readonly string[]): Raw;
}
