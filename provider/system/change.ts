import type { Capabilities } from "../format/gettytab/capabilities";
import type { LineFields } from "../format/ttys/fields";

/** One side of a change, as text. `fields` is undefined where the system does not see the line. */
export interface LineState {
  readonly text: string;
  readonly fields: LineFields | undefined;
  /** For a class, in place of `fields`: those of its own that getty reads. Undefined where getty does not see the class. */
  readonly capabilities?: Capabilities;
}

export interface Change {
  readonly name: string;
  readonly before: LineState | undefined;
  readonly after: LineState | undefined;
  /** The line returns to what it was, so that its faults are not new. */
  readonly givenBack: boolean;
  /** The text stays, but init has not read it yet, and the reload applies it. `before` is the line as init runs it. */
  readonly undeclared?: boolean;
  /** For a class: the active lines that it reaches, directly or through other classes. */
  readonly users?: readonly string[];
  /** The change is part of swapping the last login. One of these lines must come up, or it is undone. */
  readonly successors?: readonly string[];
  /** The ways in that the swap gives up. */
  readonly replaced?: readonly string[];
  /** Lines whose idle getty must be ended for the change to work, with or without `restart`. */
  readonly mustRestart?: readonly string[];
}
