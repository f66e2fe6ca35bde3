/** What `bsd-ttys apply` writes is what its user was shown. */
import { TtysError } from "../format/errors";
import type { Change } from "../system/change";
import { effectOf, hangsUp } from "../system/effects";
import type { Outcome } from "./outcome";
import type { Situation } from "./situation";

interface Planned {
  readonly outcome: Outcome;
  readonly situation: Situation;
}

/** Equal for two outcomes that write the same text, end the same sessions and undeclared lines, and let in the same people. */
export function digestOf({ changes, findings }: Outcome, situation: Situation): string {
  const effects = changes
    .filter((change) => !change.undeclared || effectOf(change, situation) !== "starts")
    .map((change) =>
      JSON.stringify([change.name, change.before?.text, change.after?.text, hangsUp(change, situation)]),
    );
  const autologins = findings.flatMap(({ code, message }) => (code === "autologin" ? message : []));
  return [...effects, ...autologins].sort().join("\n");
}

/** `earlier` is the plan that a first write has done a part of. The second may only finish that. */
export function requireConfirmed(results: readonly Planned[], earlier: readonly Planned[] | undefined): void {
  for (const { outcome, situation } of results) {
    const { request, error, changes } = outcome;
    if (error || request.mode !== "apply" || request.confirmed === undefined) continue;
    const planned = earlier?.flatMap((result) => result.outcome.changes);
    const isRest = (change: Change): boolean =>
      change.undeclared === true ||
      planned?.some(({ name, after }) => name === change.name && after?.text === change.after?.text) === true;
    if (planned ? changes.every(isRest) : request.confirmed === digestOf(outcome, situation)) continue;
    throw new TtysError(
      "changed-meanwhile",
      `the host has changed since the report, and the plan for ${situation.path} is no longer the one that was shown. That file was left alone. Run again to see the new plan.`,
    );
  }
}
