import { TtysError } from "../format/errors";
import { printable } from "../format/text";
import type { Finding } from "../plan/findings";
import { canReload } from "../plan/guards/host";
import type { OwedTrial } from "../plan/record";
import type { Request } from "../plan/request";
import type { Situation } from "../plan/situation";
import { activityOn, attendedTerminals, isBooting, predates, userOn } from "../system/running";
import { terminalOf } from "../system/terminals";
import { resume } from "./commit";
import type { Remote } from "./remote";

/** The check or undo that an earlier run was cut off from, if this run has the means to finish it. */
export function owedTrial(situation: Situation): OwedTrial | undefined {
  return canReload(situation) && situation.facts.recordWritable ? situation.trial : undefined;
}

/** Finishes it, and gives what there is to say of that. It throws if it is still owed. */
export async function finishTrial(
  remote: Remote,
  situation: Situation,
  trial: OwedTrial,
  requests: readonly Request[],
): Promise<Finding[] | "contended"> {
  const names = printable([...new Set(trial.watched.map(({ name }) => name))].join(", "));
  const owes = (code: string, reason: string): TtysError =>
    new TtysError(code, `an earlier run was cut off while it tried its change to ${names}, and ${reason}`);
  if (isBooting(situation))
    throw owes("interrupted", "/etc/rc is still running. Run again once the boot has finished.");

  const ending = [...trial.stopping, ...trial.renewed, ...situation.owed.restart];
  const edit = situation.facts.edits?.[situation.subject];
  // A session from before the write has not come in by the new way, and proves nothing of it.
  const isOlder = (name: string): boolean => {
    const { process } = activityOn(name, situation) ?? {};
    return process !== undefined && predates(process, edit);
  };
  const isInTheWay = (name: string): boolean =>
    userOn(name, situation) !== undefined && (trial.stopping.includes(name) || isOlder(name));
  const inUse = ending.find(isInTheWay);
  if (inUse && !requests.every(({ allow }) => allow?.includes("active-session")))
    throw owes(
      "active-session",
      `that cannot be finished while someone is logged in on ${printable(inUse)}. Wait until they log out.`,
    );

  const idle = ending.filter((name) => ["prompt", "password"].includes(activityOn(name, situation)?.kind ?? ""));
  const unattended = trial.unattended.filter((terminal) => !attendedTerminals(situation).includes(terminal));
  const sent = await resume(
    remote,
    situation,
    { ...trial, unattended },
    idle.map((name) => terminalOf(name, situation)),
  );
  if (sent.result === "unfinished") throw sent.error;
  if (sent.result === "contended") return "contended";
  if (sent.result !== "dead") return [];
  if (!sent.undone)
    throw owes(
      "not-running",
      `that change does not work and could not be undone. Check the reload, or mend ${situation.path} by hand, which ends the trial.`,
    );
  const dark =
    sent.dark.length > 0 ? ` The login on ${printable(sent.dark.join(" or "))} has not come back: check it.` : "";
  return [{ code: "not-verified", message: owes("not-verified", `that change has now been undone.${dark}`).message }];
}

/** Any other write would replace the record, and with it all knowledge of the trial. */
export function stillOwed({ path, reload }: Situation): TtysError {
  const remedy =
    reload === false ? "Run once with `reload` on" : "Check that its record under /var/db/bsd-ttys can be replaced";
  return new TtysError(
    "interrupted",
    `an earlier run was cut off while it tried a change to ${path}, and that check is still owed. ${remedy}.`,
  );
}
