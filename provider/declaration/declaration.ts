import type { Capabilities } from "../format/gettytab/capabilities";
import type { Fields } from "../format/ttys/fields";

/** What is asked of one line. */
export interface Declaration extends Fields {
  /** `true`: the file must have no such line, and no other field may be given. Default: false. */
  absent?: boolean;
  /** `true`: if the file has no such line, or none that the pattern matches, there is nothing to do. Default: false. */
  optional?: boolean;
}

export type { Capabilities };

/** What is asked of one class of /etc/gettytab. */
export interface ClassDeclaration {
  /** A capability that is left out is not touched. Default: none. */
  capabilities?: Capabilities;
  /** `true`: the file must have no such class, and no capability may be given. Default: false. */
  absent?: boolean;
}

/** What becomes of lines that are on and that nothing declares. `console` is never touched. */
export type Unmanaged = "keep" | "off" | "remove";
