import type { Raw } from "../format/text";
import type { System } from "../system/system";
import type { FollowUp, Ledger, OwedTrial } from "./record";

/** One file on one host, as it was read. */
export interface Situation extends System {
  /** With the root in front, and links followed. */
  readonly path: string;
  readonly content: Raw;
  readonly ledger: Ledger;
  readonly owed: FollowUp;
  /** A write whose check or undo was cut off, as by a reboot. */
  readonly trial?: OwedTrial;
  /** The bytes that `ledger` and `owed` were read from, for the commit to compare. */
  readonly record: Raw;
  /** A transaction died here, and left a record unfinished or files to clear away. */
  readonly untidy: boolean;
}
