import type { Capabilities, DeclaredCapabilities } from "../format/gettytab/capabilities";
import type { Fields } from "../format/ttys/fields";

/** What is asked of one line. */
export interface Declaration extends Fields {
  /** `true`: the file must have no such line, and no other field may be given. Default: false. */
  absent?: boolean;
  /** `true`: if the file has no such line, or none that the pattern matches, there is nothing to do. Default: false. */
  optional?: boolean;
  /** `true`: of several lines with this name, keep the one that is surest to be on, or else the first. Default: false. */
  unique?: boolean;
}

export type { Capabilities };

/** What is asked of one class of /etc/gettytab. */
export interface ClassDeclaration {
  /** A capability that is left out is not touched. Default: none. */
  capabilities?: DeclaredCapabilities;
  /** `true`: the file must have no such class, and no capability may be given. Default: false. */
  absent?: boolean;
  /** `true`: of several classes with this name, keep the first, which is the one that getty finds. Default: false. */
  unique?: boolean;
}

/** What becomes of lines that are on and that nothing declares. `console` is never touched. */
export type Unmanaged = "keep" | "off" | "remove";
