import { TtysError } from "../format/errors";
import type { Write } from "../plan/next-write";
import { encodeRecord } from "../plan/record";
import type { Situation } from "../plan/situation";
import { cksum } from "./cksum";
import type { Remote, Reply } from "./remote";
import { linesOf } from "./sections";

export type Commit =
  | {
      readonly result: "done";
      readonly unappliedFlags: readonly string[];
      readonly complaint: string;
      readonly stillBooting: boolean;
    }
  /** Nothing was written, as these ports were opened and are not there. */
  | { readonly result: "no-hardware"; readonly names: readonly string[] }
  /** These lines did not come up. Unless it is `undone`, someone else wrote meanwhile or the second reload failed. */
  | { readonly result: "dead"; readonly names: readonly string[]; readonly undone: boolean }
  /** Someone else is writing, or has written or logged in since the survey. */
  | { readonly result: "contended" }
  /** The file may be the old one or the new one, and the reload may be owed. */
  | { readonly result: "unfinished"; readonly error: TtysError };

/** The longest that commit.sh waits for lines to settle and come up, with room for a slow host. */
const WATCH_SECONDS = 60;

/** Sends one write to the host. It throws only when the file is known to be untouched. */
export async function commit(remote: Remote, situation: Situation, write: Write): Promise<Commit> {
  const replaces = write.content !== situation.content;
  const content = Buffer.from(replaces ? write.content : "", "latin1");
  const newRecord = Buffer.from(encodeRecord(write.ledger, write.followUp, replaces ? situation : undefined));
  const { reload, ttyflags, restart } = write.followUp;
  const { probed, idle, evicted, starting, stopping, renewed, shared, watched } = write.checks;
  const command = typeof situation.reload === "string" ? situation.reload : "";
  const values = [
    cksum(Buffer.from(situation.content, "latin1")),
    cksum(Buffer.from(situation.record, "latin1")),
    replaces ? cksum(content) : "same",
    cksum(newRecord),
    reload ? (command && "command") || "signal" : "none",
    command,
    ttyflags.join(" "),
    restart.join(" "),
    write.final ? "yes" : "no",
    ...[probed, idle, evicted, starting, stopping, renewed, shared].map((names) => names.join(" ")),
    watched.map(({ name, terminal, proof, need }) => `${name} ${terminal} ${proof} ${need}`).join(" "),
  ];

  let reply: Reply;
  try {
    reply = await remote.run(
      "commit",
      values,
      Buffer.concat([newRecord, content]),
      watched.length > 0 ? WATCH_SECONDS : 0,
    );
  } catch (error) {
    // However it failed, no answer is no proof that nothing happened.
    if (error instanceof TtysError) return interrupted(error.message, situation.path, write);
    throw error;
  }
  const { status, complaint } = reply;
  switch (status) {
    case "ok":
      return {
        result: "done",
        unappliedFlags: linesOf(reply, "unapplied"),
        complaint,
        stillBooting: linesOf(reply, "watch").length > 0,
      };
    case "no-hardware":
      return { result: "no-hardware", names: linesOf(reply, "hardware") };
    case "undone":
    case "not-undone":
      return { result: "dead", names: linesOf(reply, "watch"), undone: status === "undone" };
    case "busy":
    case "changed":
      return { result: "contended" };
    case "reload-failed": {
      const message = `${situation.path} is written, but the reload failed (${complaint || "it gave no reason"}). Correct that and run again: the reload is still owed.`;
      return { result: "unfinished", error: new TtysError("reload-failed", message) };
    }
    case undefined:
      return interrupted("the remote shell ended early.", situation.path, write);
    default:
      throw unwritten(status, complaint, situation.path);
  }
}

function interrupted(reason: string, path: string, { checks }: Write): Commit {
  const alone =
    checks.watched.length > 0 ? " The host checks the change by itself, and undoes it if it does not work." : "";
  const message = `${reason} ${path} is whole, but may be the old or the new one.${alone} Run again to finish, with any reload that is owed.`;
  return { result: "unfinished", error: new TtysError("interrupted", message) };
}

function unwritten(status: string, complaint: string, path: string): TtysError {
  const explain = (code: string, cause: string, remedy: string): TtysError =>
    new TtysError(code, `${path} is unchanged. [${code}] ${cause}${complaint && ` (${complaint})`}. ${remedy}`);
  if (/No space left|quota exceeded|system is full/i.test(complaint)) {
    return explain("disk-full", "its file system, or that of /var/db, is full", "Free some space.");
  }
  if (/Read-only file system/i.test(complaint))
    return explain("read-only", "the file system is read-only", "Mount it read-write (mount -uw).");
  if (status === "garbled") return explain("garbled", "the upload did not arrive whole", "Run again.");
  return explain(
    "write-failed",
    "it could not be replaced",
    "Check the owner, mode and flags (ls -lo) of the file and its folder.",
  );
}
