import { TtysError } from "../format/errors";
import type { Raw } from "../format/text";
import { NO_CHECKS } from "../plan/checks";
import type { Write } from "../plan/next-write";
import { encodeRecord, type OwedTrial } from "../plan/record";
import type { Situation } from "../plan/situation";
import { trialSchema } from "../plan/trial";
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
  /**
   * These lines did not come up. Unless it is `undone`, someone else wrote meanwhile or the second reload failed.
   * `dark` are the old ways in, if none of them came back with the old file.
   */
  | {
      readonly result: "dead";
      readonly names: readonly string[];
      readonly undone: boolean;
      readonly dark: readonly string[];
    }
  /** Someone else is writing, or has written or logged in since the survey. */
  | { readonly result: "contended" }
  /** The file may be the old one or the new one, and the reload may be owed. */
  | { readonly result: "unfinished"; readonly error: TtysError };

/** The longest that commit.sh waits for lines to settle and come up, with room for a slow host. */
const WATCH_SECONDS = 90;

const sumOf = (content: Raw): string => cksum(Buffer.from(content, "latin1"));

/** Sends one write to the host. It throws only when the file is known to be untouched. */
export function commit(remote: Remote, situation: Situation, write: Write): Promise<Commit> {
  const { content, ledger, followUp, checks, outdated } = write;
  const replacing = content === situation.content ? undefined : situation;
  const trial =
    replacing && checks.watched.length > 0
      ? { ...trialSchema.parse(checks), undoSum: sumOf(situation.content) }
      : undefined;
  const record = Buffer.from(encodeRecord(ledger, followUp, replacing, { content, outdated, trial }));
  return send(remote, situation, write, record, "");
}

/** Has the host finish the check or the undo of a write that was cut off. */
export function resume(
  remote: Remote,
  situation: Situation,
  trial: OwedTrial,
  idle: readonly string[],
): Promise<Commit> {
  const { content, ledger, owed, record } = situation;
  const write = { content, ledger, followUp: owed, checks: { ...NO_CHECKS, ...trial, idle }, final: true };
  return send(remote, situation, write, Buffer.from(record, "latin1"), trial.undoSum);
}

/** The other file, where the guards have gone by what runs from it. */
function siblingOf({ subject, facts, lines }: Situation): Raw | undefined {
  if (!facts.children || !facts.isRoot) return undefined;
  return subject === "ttys" ? facts.gettytab : lines.map(({ text }) => text).join("");
}

async function send(
  remote: Remote,
  situation: Situation,
  write: Write,
  newRecord: Buffer,
  undoSum: string,
): Promise<Commit> {
  const replaces = write.content !== situation.content;
  const content = Buffer.from(replaces ? write.content : "", "latin1");
  const { reload, ttyflags, restart } = write.followUp;
  const { probed, idle, evicted, unattended, starting, stopping, renewed, shared, programs, watched, restored } =
    write.checks;
  const command = typeof situation.reload === "string" ? situation.reload : "";
  const sibling = siblingOf(situation);
  const values = [
    sumOf(situation.content),
    sumOf(situation.record),
    sibling === undefined ? "" : sumOf(sibling),
    undoSum,
    replaces ? cksum(content) : "same",
    cksum(newRecord),
    reload ? (command && "command") || "signal" : "none",
    command,
    ttyflags.join(" "),
    restart.join(" "),
    write.owesFlags ? "if-flagged" : write.final || watched.length > 0 ? "yes" : "no",
    ...[probed, idle, evicted, unattended, starting, stopping, renewed, shared, programs].map((words) =>
      words.join(" "),
    ),
    ...[watched, restored].map((lines) =>
      lines.flatMap(({ name, terminal, argument, proof, need }) => [name, terminal, argument, proof, need]).join(" "),
    ),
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
    case "unrestored":
    case "not-undone": {
      const dark = status === "unrestored" ? linesOf(reply, "restored") : [];
      return { result: "dead", names: linesOf(reply, "watch"), undone: status !== "not-undone", dark };
    }
    case "reload-undone":
    case "flags-undone":
      throw new TtysError(
        "reload-failed",
        `${status === "flags-undone" ? "ttyflags" : "the reload"} failed (${complaint || "it gave no reason"}), so the new login could not be tried, and ${situation.path} was put back. Correct that and run again.`,
      );
    case "busy":
    case "changed":
      return { result: "contended" };
    case "reload-failed": {
      const message = `${situation.path} is written, but the reload failed (${complaint || "it gave no reason"}). Correct that and run again: the reload is still owed.`;
      return { result: "unfinished", error: new TtysError("reload-failed", message) };
    }
    case "unjudged":
      return interrupted("/etc/rc is running, so the new login could not be tried.", situation.path, {
        ...write,
        checks: NO_CHECKS,
      });
    case undefined:
      return interrupted("the remote shell ended early.", situation.path, write);
    default:
      throw unwritten(status, complaint, situation.path);
  }
}

function interrupted(reason: string, path: string, { checks }: Write): Commit {
  const alone =
    checks.watched.length > 0 ? " The host checks the change by itself, and undoes it if it does not work." : "";
  const message = `${reason} ${path} is whole, but may be the old or the new one.${alone} Run again to finish, with any reload or check that is owed.`;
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
