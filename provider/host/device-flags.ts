/** What follows when ttyflags fails. */
import { TtysError } from "../format/errors";
import { NO_CHECKS } from "../plan/checks";
import { NOTHING_OWED } from "../plan/record";
import type { Request } from "../plan/request";
import { type Commit, commit } from "./commit";
import type { Remote } from "./remote";
import type { Result } from "./result";
import { survey } from "./survey";

/** The commit has left its record unfinished, with all of its follow-up. This narrows that to what failed. */
export async function oweFlags(remote: Remote, requests: readonly Request[], names: readonly string[]): Promise<void> {
  try {
    const situation = await survey(remote, requests);
    const { content, ledger, facts } = situation;
    const followUp = { ...NOTHING_OWED, ttyflags: [...names] };
    await commit(remote, situation, {
      content,
      ledger,
      followUp,
      checks: NO_CHECKS,
      outdated: facts.edits?.ttys?.outdated,
      final: false,
    });
  } catch (error) {
    // To owe too much does no harm.
    if (!(error instanceof TtysError)) throw error;
  }
}

export function withFlagFailures(
  result: Result,
  { unappliedFlags, complaint }: Extract<Commit, { result: "done" }>,
): Result {
  const { request, changes, declared } = result.outcome;
  const own = unappliedFlags.filter(
    (name) => request.mode === "apply" || declared.has(name) || changes.some((change) => change.name === name),
  );
  if (own.length === 0) return result;
  const message = `the file is written and reloaded, but ttyflags failed for ${own.join(", ")} (${complaint || "it gave no reason"}). Check the device, then run again.`;
  return { ...result, unappliedFlags: own, unfinished: new TtysError("ttyflags-failed", message) };
}
