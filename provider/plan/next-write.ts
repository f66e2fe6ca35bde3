import { TRAITS } from "../format/dialects";
import { type Raw, toRaw } from "../format/text";
import { damageOf } from "../format/ttys/diagnostics";
import { Editor } from "../format/ttys/editor";
import { DEVICE_FLAGS, pickFields, UNSET } from "../format/ttys/fields";
import { changesDeviceFlags } from "../system/effects";
import { usesTtyflags } from "../system/init";
import { type Checks, checksOf, NO_CHECKS, restartsOf } from "./checks";
import { canReload } from "./guards/host";
import type { Plan } from "./planner";
import { type FollowUp, isOwed, isSameLedger, type Ledger } from "./record";
import type { Situation } from "./situation";

/** One commit to a host. */
export interface Write {
  readonly content: Raw;
  readonly ledger: Ledger;
  readonly followUp: FollowUp;
  readonly checks: Checks;
  /** False if the plan needs another after this one. */
  readonly final: boolean;
}

/** The commit that brings the host nearer to the plan, or undefined if it is there. An `untidy` host always gets one. */
export function nextWrite(situation: Situation, plan: Plan): Write | undefined {
  if (plan.outcomes.every((outcome) => outcome.error)) return undefined;
  const write = clearingDeviceFlags(situation, plan) ?? {
    content: plan.content,
    ledger: plan.ledger,
    followUp: followUpOf(situation, plan),
    checks: checksOf(situation, plan),
    final: true,
  };
  if (write.content !== situation.content || isOwed(write.followUp)) return write;
  // Adopting a line needs no right to write: the record can be done without.
  const recordChanged = !isSameLedger(write.ledger, situation.ledger);
  return (recordChanged || situation.untidy) && situation.facts.recordWritable ? write : undefined;
}

function followUpOf(situation: Situation, plan: Plan): FollowUp {
  const { owed } = situation;
  const outcomes = plan.outcomes.filter((outcome) => !outcome.error);
  const changes = outcomes.flatMap((outcome) => outcome.changes).filter((change) => !change.undeclared);
  const gone = new Set(changes.filter((change) => !change.after).map((change) => change.name));
  const ttyflags = [
    ...owed.ttyflags.filter((name) => situation.lines.some((line) => line.name === toRaw(name))),
    ...outcomes.flatMap(({ request, after }) => request.unappliedFlags?.filter((name) => after.has(name)) ?? []),
    ...changes.filter(changesDeviceFlags).map((change) => change.name),
  ];
  const restart = outcomes.flatMap((outcome) => restartsOf(outcome, situation));
  const reloads = canReload(situation);
  return {
    reload: reloads && situation.subject === "ttys" && (owed.reload || plan.content !== situation.content),
    ttyflags: usesTtyflags(situation) ? [...new Set(ttyflags)].filter((name) => !gone.has(name)) : [],
    restart: reloads && situation.running ? [...new Set([...owed.restart, ...restart])] : [],
  };
}

/**
 * ttyflags takes only names that are in the file. So a line with device flags is removed in two writes:
 * the first takes its flags away and applies that, and the second is the plan itself.
 */
function clearingDeviceFlags(situation: Situation, plan: Plan): Write | undefined {
  if (situation.subject !== "ttys" || !usesTtyflags(situation)) return undefined;
  const leaving = plan.outcomes
    .flatMap((outcome) => outcome.changes)
    .filter((change) => !change.after && changesDeviceFlags(change));
  if (leaving.length === 0) return undefined;

  const editor = new Editor(situation.lines, TRAITS[situation.dialect]);
  const names = leaving
    .map((change) => change.name)
    .filter((name) => {
      const line = editor.find(toRaw(name));
      return line && !damageOf(line);
    });
  for (const name of names) editor.set(toRaw(name), pickFields(UNSET, DEVICE_FLAGS));
  if (editor.text === situation.content) return undefined;

  // A line that is to be absent must be remembered now, while it still has its flags.
  const remembered = plan.ledger.claims.filter((claim) => names.includes(claim.name));
  const kept = situation.ledger.claims.filter((claim) => !remembered.some((each) => each.name === claim.name));
  const { owed } = situation;
  return {
    content: editor.text,
    ledger: { ...situation.ledger, claims: [...kept, ...remembered] },
    followUp: { ...owed, ttyflags: [...new Set([...owed.ttyflags, ...names])] },
    checks: NO_CHECKS,
    final: false,
  };
}
