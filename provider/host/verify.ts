import { TtysError } from "../format/errors";
import { printable } from "../format/text";
import type { Finding } from "../plan/findings";
import { linesToVerify } from "../plan/guards/verify";
import { logOf } from "../system/init";
import type { Commit } from "./commit";
import type { Result } from "./result";

/** Why a request is to blame for lines that did not come up, if it is. */
function faultOf({ outcome, situation }: Result, dead: readonly string[]): string | undefined {
  const own = linesToVerify(outcome, situation).filter((name) => dead.includes(name));
  const successors = outcome.changes.find((change) => change.successors)?.successors;
  if (successors?.every((name) => dead.includes(name)))
    return `no login came up on ${successors.join(" or ")} in place of the last one`;
  return own.length > 0
    ? `no process stayed running on ${own.join(", ")}, or its getty never got the terminal`
    : undefined;
}

/** The results of the requests that a failed watch ends. `halfDone`: an earlier write of theirs stands. */
export function afterFailedWatch(
  results: readonly Result[],
  { names, undone, dark }: Extract<Commit, { result: "dead" }>,
  halfDone: boolean,
): Result[] {
  const faults = results.map((result) => faultOf(result, names));
  const fallback = faults.some((fault) => fault !== undefined) ? undefined : "a line did not come up";
  const darkness =
    dark.length > 0
      ? ` But the login on ${dark.join(" or ")} HAS NOT COME BACK: keep an SSH session open until it has.`
      : "";
  return results.flatMap((result, index) => {
    const fault = faults[index] ?? fallback;
    if (fault === undefined || result.outcome.error) return [];
    const log = logOf(result.situation);
    const message = undone
      ? `${fault}, so the change was undone.${darkness} See ${log} on the host for the cause.`
      : `${fault}, and the change could not be undone: someone else changed the file meanwhile, or the reload failed. Check the line and ${log} on the host.`;
    const error = new TtysError("not-running", printable(message));
    return [
      undone && !halfDone ? { ...result, outcome: { ...result.outcome, error } } : { ...result, unfinished: error },
    ];
  });
}

export function withSkippedWatch(result: Result, { stillBooting }: Extract<Commit, { result: "done" }>): Result {
  const { outcome, situation } = result;
  const names =
    stillBooting && !outcome.request.allow?.includes("not-verified") ? linesToVerify(outcome, situation) : [];
  if (names.length === 0) return result;
  const finding: Finding = {
    code: "not-verified",
    message: `/etc/rc is still running, and init starts no line until it ends. The change stays, but ${printable(names.join(", "))} could not be verified. Check once the boot has finished.`,
  };
  return { ...result, outcome: { ...outcome, findings: [...outcome.findings, finding] } };
}
