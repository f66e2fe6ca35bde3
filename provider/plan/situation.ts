import type { Raw } from "../format/text";
import type { System } from "../system/system";
import type { FollowUp, Ledger, OwedTrial } from "./record";

/** One file on one host, as it was read. */
export interface Situation extends System {
  /** With the root in front, and links followed. */
  readonly path: string;
  readonly content: Raw;
  /** Why the file is read as another system's than the host's, where nobody asked for that. */
  readonly dialectNote?: string;
  readonly ledger: Ledger;
  readonly owed: FollowUp;
  /** A write whose check or undo was cut off, as by a reboot. */
  readonly trial?: OwedTrial;
  /** There is a record, but nothing could be had from it, so that `ledger` is empty. */
  readonly recordFault?: { readonly path: string; readonly problem: "damaged" | "unreadable" };
  /** The bytes that `ledger` and `owed` were read from, for the commit to compare. */
  readonly record: Raw;
  /** A transaction died here, and left a record unfinished or files to clear away. */
  readonly untidy: boolean;
}

export function describeRecordFault({ recordFault, path }: Situation): string | undefined {
  if (!recordFault) return undefined;
  const backups = `${recordFault.path.replace(/[^/]*$/, "")}backup.1 is ${path} before its last write, and up to four older ones are beside it`;
  const remedy =
    recordFault.problem === "unreadable"
      ? `Set connection.become, or check the file. ${backups}.`
      : `${backups}. Restore the record, or put back the backup that you want and remove the record.`;
  return `the record ${recordFault.path} is ${recordFault.problem}, so who owns what, and its originals, are not known. ${remedy}`;
}
