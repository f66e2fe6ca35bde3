import { isDeepStrictEqual } from "node:util";
import { blocks, describeFinding } from "../../plan/findings";
import type { Outcome } from "../../plan/outcome";
import { isOwed } from "../../plan/record";
import { describeChanges } from "../../plan/review";
import type { Situation } from "../../plan/situation";

export interface Note {
  readonly level: "info" | "warn";
  readonly text: string;
}

const info = (...lines: string[]): Note => ({ level: "info", text: lines.join("\n") });
const warn = (...lines: string[]): Note => ({ level: "warn", text: lines.join("\n") });

const HIDDEN = "(the line holds a secret, and is not shown)";

/** A line that held a secret still holds it on the host, after the program has stopped declaring it. */
function holdsSecret({ changes, request }: Outcome, { ledger }: Situation): boolean {
  return (
    request.secret === true ||
    ledger.claims.some((claim) => claim.secret && changes.some((change) => change.name === claim.name))
  );
}

function lines(outcome: Outcome, situation: Situation): string[] {
  return holdsSecret(outcome, situation) ? [HIDDEN] : describeChanges(outcome, situation);
}

/** In a preview a refusal is only a warning: an earlier resource may yet install what is missing. */
function warnings({ error, findings }: Outcome, secret: boolean): Note[] {
  const refused = "as the host is now, this will be refused: ";
  if (error) return [warn(refused + (secret ? `[${error.code}]` : error.message))];
  return findings.map((finding) =>
    warn((blocks(finding) ? refused : "") + (secret ? `[${finding.code}]` : describeFinding(finding))),
  );
}

/** Whether the declaration is the one that was last applied, so that any change comes from the host. */
function isAlreadyApplied({ request }: Outcome, { ledger }: Situation): boolean {
  const own = ledger.claims.filter((claim) => claim.owner === request.owner && !claim.swept);
  const same = own.every((claim) => isDeepStrictEqual(claim.declared, request.entries.get(claim.name)));
  return own.length > 0 && own.length === request.entries.size && same && request.unmanaged === undefined;
}

/** For a resource that this run creates or updates. */
export function notesOnChange(outcome: Outcome, situation: Situation, isNew: boolean): Note[] {
  const notes = warnings(outcome, holdsSecret(outcome, situation));
  if (outcome.error) return notes;
  if (outcome.changes.length > 0) {
    // Pulumi also updates a resource for a new credential, which alone does not visit the host.
    const heading = isAlreadyApplied(outcome, situation) ? "undoes a hand edit, once a refresh has seen it" : "changes";
    return [info(`${heading}:`, ...lines(outcome, situation)), ...notes];
  }
  if (isOwed(situation.owed)) return [info("writes nothing, but sends a reload that an earlier run owes."), ...notes];
  return isNew ? [info("adopts what is there; nothing changes on the host."), ...notes] : notes;
}

/** For a resource that this run leaves alone. */
export function notesOnDrift(outcome: Outcome, situation: Situation): Note[] {
  const { error, request, changes } = outcome;
  if (error) return [warn(`drift that needs repair by hand: ${request.secret ? `[${error.code}]` : error.message}`)];
  const heading = "drift, which this run will not repair. `pulumi up --refresh` would do this:";
  return changes.length > 0 ? [warn(heading, ...lines(outcome, situation))] : [];
}

/** For a resource that this run deletes, and that has no place in the program to be shown under. */
export function notesOnDeparture(outcome: Outcome, situation: Situation): Note[] {
  const heading = "gives back what is no longer declared:";
  const changes = outcome.changes.length > 0 ? [info(heading, ...lines(outcome, situation))] : [];
  return [...changes, ...warnings(outcome, holdsSecret(outcome, situation))];
}
