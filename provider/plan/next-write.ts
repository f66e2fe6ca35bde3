import { TRAITS } from "../format/dialects";
import { type Raw, toRaw, toText } from "../format/text";
import { damageOf } from "../format/ttys/diagnostics";
import { Editor } from "../format/ttys/editor";
import { DEVICE_FLAGS, pickFields, UNSET } from "../format/ttys/fields";
import { changesDeviceFlags } from "../system/effects";
import { usesTtyflags } from "../system/init";
import { outdatedBy } from "../system/proof";
import { pictureOf } from "../system/running";
import type { System } from "../system/system";
import { mayNeedCarrier } from "../system/terminals";
import { type Checks, checksOf, NO_CHECKS, restartsOf, systemAfter } from "./checks";
import { canReload } from "./guards/host";
import type { Plan } from "./planner";
import { type Claim, type FollowUp, isOwed, isSameLedger, type Ledger } from "./record";
import { ofResource } from "./request";
import type { Situation } from "./situation";

/** One commit to a host. */
export interface Write {
  readonly content: Raw;
  readonly ledger: Ledger;
  readonly followUp: FollowUp;
  readonly checks: Checks;
  /** For the record: the processes that will not have read the new file. */
  readonly outdated?: readonly number[];
  /** If ttyflags fails, the record stays unfinished, since no other state is going to remember that. */
  readonly owesFlags?: boolean;
  /** False if the plan needs another after this one. */
  readonly final: boolean;
}

/** The commit that brings the host nearer to the plan, or undefined if it is there. An `untidy` host always gets one. */
export function nextWrite(situation: Situation, plan: Plan): Write | undefined {
  if (plan.outcomes.every((outcome) => outcome.error)) return undefined;
  const [after, followUp] = [systemAfter(situation, plan), followUpOf(situation, plan)];
  // A hand edit that init has not read must not pass for our own work.
  const staysOurs = after === situation && situation.facts.edits?.ttys?.outdated;
  const isKnown = pictureOf(situation) && (situation.subject === "gettytab" || followUp.reload || staysOurs);
  const whole: Write = {
    content: plan.content,
    ledger: plan.ledger,
    followUp,
    checks: checksOf(situation, plan, after),
    outdated: isKnown ? [...outdatedBy(situation, after).values()] : undefined,
    final: true,
  };
  const write = clearingDeviceFlags(situation, plan, whole, after) ?? {
    ...whole,
    owesFlags: plan.outcomes.some(({ request }) => request.mode === "apply"),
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
    ...outcomes.flatMap(
      ({ request, after }) => ofResource(request).unappliedFlags?.filter((name) => after.has(name)) ?? [],
    ),
    ...changes.filter(changesDeviceFlags).map((change) => change.name),
    // A trial must be of the flags that the next boot sets, which an edit may have changed in the file alone.
    ...changes.flatMap(({ successors = [] }) =>
      successors.filter((name) => situation.subject === "ttys" && mayNeedCarrier(name, situation)),
    ),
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
 * ttyflags takes only names that are in the file. So a line with device flags is removed in two writes: the first takes
 * its flags away and applies that. Where the host may have to undo the plan, the first is all of the plan but for that
 * removal, so that one undo brings back both the line and its flags.
 */
function clearingDeviceFlags(situation: Situation, plan: Plan, whole: Write, after: System): Write | undefined {
  if (situation.subject !== "ttys" || !usesTtyflags(situation)) return undefined;
  const leaving = plan.outcomes
    .flatMap((outcome) => outcome.changes)
    .filter((change) => !change.after && changesDeviceFlags(change));
  if (leaving.length === 0) return undefined;

  const isTried = whole.checks.watched.length > 0;
  const asRead = new Editor(situation.lines, TRAITS[situation.dialect]);
  const editor = isTried ? new Editor(after.lines, TRAITS[situation.dialect]) : asRead;
  const lines = leaving
    .map(({ name }) => situation.lines.filter((line) => line.name === toRaw(name)))
    .flatMap((named) => (named.length === 1 ? named : []))
    .filter((line) => !damageOf(line))
    .sort((a, b) => a.number - b.number);
  for (const { name = "", text } of lines) {
    const place = asRead.placeOf(name);
    if (isTried && place) {
      editor.reserve(text, place);
      editor.restore(name, text);
    }
    editor.set(name, { ...pickFields(UNSET, DEVICE_FLAGS), ...(isTried && { status: "off" }) });
  }
  if (lines.length === 0 || editor.text === situation.content) return undefined;

  // A line that is to be absent must be remembered now, while it still has its flags. One that we added stays ours.
  const names = lines.map(({ name = "" }) => toText(name));
  const remembered = new Set(plan.ledger.claims.flatMap(({ name, original }) => (original === null ? [] : name)));
  const isNew = ({ name }: Claim): boolean => (names.includes(name) ? remembered.has(name) : isTried);
  // The second write is planned for the same requests, so a line passes to its heir only then.
  const withItsOwner = (claim: Claim): Claim => {
    const { owner, heir } = situation.ledger.claims.find(({ name }) => name === claim.name) ?? {};
    const isInherited = names.includes(claim.name) && claim.swept && heir?.owner === claim.owner;
    return owner && isInherited ? { ...claim, owner, heir } : claim;
  };
  const claims = [
    ...situation.ledger.claims.filter((claim) => !isNew(claim)),
    ...plan.ledger.claims.filter(isNew).map(withItsOwner),
  ];
  const { followUp, ledger } = isTried ? whole : { followUp: situation.owed, ledger: situation.ledger };
  return {
    ...whole,
    content: editor.text,
    ledger: { ...ledger, claims },
    followUp: { ...followUp, ttyflags: [...new Set([...followUp.ttyflags, ...names])] },
    ...(!isTried && { checks: NO_CHECKS, outdated: situation.facts.edits?.ttys?.outdated }),
    final: false,
  };
}
