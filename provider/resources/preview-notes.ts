import { printable } from "../format/text";
import { blocks, describeFinding } from "../plan/findings";
import type { Outcome } from "../plan/planner";
import { isOwed } from "../plan/record";
import { describeChanges } from "../plan/review";
import type { Situation } from "../plan/situation";

export interface Note {
  readonly level: "info" | "warn";
  readonly text: string;
}

const info = (...lines: string[]): Note => ({ level: "info", text: lines.join("\n") });
const warn = (...lines: string[]): Note => ({ level: "warn", text: lines.join("\n") });

const HIDDEN = "The line changes, and is not shown because it holds a secret.";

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
  const refused = "As the host is now, this will be refused: ";
  if (error) return [warn(refused + (secret ? `[${error.code}]` : error.message))];
  return findings.map((finding) =>
    warn((blocks(finding) ? refused : "") + (secret ? `[${finding.code}]` : describeFinding(finding))),
  );
}

/** For a resource that this run creates or updates. */
export function notesOnChange(outcome: Outcome, situation: Situation, isNew: boolean): Note[] {
  const secret = holdsSecret(outcome, situation);
  const notes = warnings(outcome, secret);
  if (outcome.error) return notes;
  if (outcome.changes.length > 0) return [info(...lines(outcome, situation)), ...notes];
  if (isOwed(situation.owed))
    return [info("Nothing is written, but a reload that an earlier run still owes is sent."), ...notes];
  if (!isNew) return notes;
  const [first = "", ...more] = outcome.request.entries.keys();
  const subject = more.length === 0 && first !== "" && !secret ? printable(first) : "the file";
  return [info(`Adopts ${subject} as it stands: nothing changes on the host.`), ...notes];
}

/** For a resource that this run leaves alone. */
export function notesOnDrift(outcome: Outcome, situation: Situation): Note[] {
  if (outcome.error)
    return [
      warn(
        `Drift that needs repair by hand: ${outcome.request.secret ? `[${outcome.error.code}]` : outcome.error.message}`,
      ),
    ];
  if (outcome.changes.length === 0) return [];
  return [
    warn("Drift, which this run will not repair. `pulumi up --refresh` would do this:", ...lines(outcome, situation)),
  ];
}

/** For a resource that this run deletes, and that has no place in the program to be shown under. */
export function notesOnDeparture(outcome: Outcome, situation: Situation, host: string): Note[] {
  const changes =
    outcome.changes.length > 0 ? [info("no longer declared, and given back:", ...lines(outcome, situation))] : [];
  return [...changes, ...warnings(outcome, holdsSecret(outcome, situation))].map((note) => ({
    ...note,
    text: `${host}: ${note.text}`,
  }));
}
