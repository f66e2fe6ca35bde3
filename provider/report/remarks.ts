import type { Connection } from "../declaration/connection";
import type { TtysError } from "../format/errors";
import { groupBy } from "../format/group-by";
import { printable } from "../format/text";
import { blocks, describeFinding, type Finding } from "../plan/findings";
import { holdsSecret, type Outcome } from "../plan/outcome";
import { type Claim, isOwed } from "../plan/record";
import type { Request } from "../plan/request";
import { describeRecordFault, type Situation } from "../plan/situation";
import { describeStack, tenureOf } from "../plan/tenure";
import type { Change } from "../system/change";
import { hangsUp } from "../system/effects";
import { troubledLines } from "../system/troubles";
import type { Remark, Topic } from "./fold";
import { describeChanges } from "./review";
import { isSecret } from "./secrets";

export const sentences = (...texts: string[]): string[] =>
  texts.flatMap((text) => text.split("\n")).map((line) => `  ${printable(line)}`);

/** What applying a request does. A refusal takes all of its changes with it, as none of them will be written. */
export function remarksOnOutcome(place: string, outcome: Outcome, situation: Situation, qualifier?: string): Remark[] {
  const { error, findings, changes } = outcome;
  const describe = (finding: Finding): string[] => sentences(describeFinding(finding));
  if (error) return [{ place, topic: "refused", qualifier, lines: describeError(outcome, situation) }];

  const asides: Remark[] = [
    ...findings
      .filter((finding) => !blocks(finding))
      .map((finding) => ({ place, topic: "warning" as const, lines: describe(finding) })),
    ...(situation.dialectNote && situation.subject === "ttys"
      ? [{ place, topic: "note" as const, lines: sentences(situation.dialectNote) }]
      : []),
    ...outcome.skipped.map((name) => {
      const lines = sentences(`${name} is optional, and the file has no such line`);
      return { place, topic: "note" as const, about: name, lines };
    }),
    ...(outcome.heldBack ?? []).map(([name, twin]) => {
      const lines = sentences(`${name} stays off for as long as ${twin} is on, since they are one terminal`);
      return { place, topic: "note" as const, about: name, lines };
    }),
  ];
  const refusals = findings.filter(blocks).flatMap(describe);
  const each = changes.map((change) =>
    remarkOnChange(place, hangsUp(change, situation) ? "hang-up" : "change", change, outcome, situation),
  );
  if (refusals.length === 0) return [...each.map((remark) => ({ ...remark, qualifier })), ...asides];
  const lines = [...each.flatMap((remark) => remark.lines), ...refusals];
  return [{ ...each[0], place, topic: "refused", qualifier, lines }, ...asides];
}

/** How the host differs from a request that is not going to be applied. */
export function remarksOnDrift(place: string, outcome: Outcome, situation: Situation): Remark[] {
  if (outcome.error)
    return [
      { place, topic: "drift", qualifier: "which needs repair by hand", lines: describeError(outcome, situation) },
    ];
  const qualifier = "which this run leaves; `up --refresh` repairs it unless `ignoreChanges` covers it";
  // The other guards speak of a change, and there is going to be none.
  const findings = outcome.findings.filter(({ code }) => code === "no-match" || code === "unfinished-merge");
  return [
    ...outcome.changes.map((change) => ({ ...remarkOnChange(place, "drift", change, outcome, situation), qualifier })),
    ...remarksOnOutcome(place, { ...outcome, changes: [], skipped: [], heldBack: [], findings }, situation),
  ];
}

export function remarksOnOwed(place: string, { owed, trial }: Situation, text: string): Remark[] {
  const names = [...new Set(trial?.watched.map(({ name }) => name))].join(", ");
  const check = trial
    ? [`its check of ${names} was cut off: that comes first, and the change is undone if it fails`]
    : [];
  return isOwed(owed) ? [{ place, topic: "change", lines: sentences(text, ...check) }] : [];
}

export function describeOwed({ owed }: Situation): string {
  const flags = owed.ttyflags.length > 0 && `ttyflags for ${owed.ttyflags.join(", ")}`;
  const restart = owed.restart.length > 0 && `a restart of ${owed.restart.join(", ")}`;
  return [owed.reload && "a reload", flags, restart].filter(Boolean).join(" and ");
}

/** What a user of `apply` or `destroy` may take for this inventory's, or for another's, and be wrong. */
export function remarksOnOwners(place: string, { request, changes }: Outcome, { ledger }: Situation): Remark[] {
  if (request.mode !== "apply" || request.keepsRest) return [];
  const asksNothing = (request.classes ?? request.entries).size === 0 && !request.unmanaged;
  const others = ledger.claims.filter((claim) => asksNothing && tenureOf(claim, request) === "foreign");
  const renamed = ledger.claims.filter(
    ({ name, inventory }) =>
      inventory?.host !== place && changes.some((change) => change.name === name && change.givenBack),
  );
  const namesOf = (claims: readonly Claim[]): string => claims.map(({ name }) => name).join(", ");
  return [
    ...[...groupBy(others, ({ stack }) => stack)].map(
      ([stack, claims]): Remark => ({
        place,
        topic: "note",
        lines: sentences(`not given back, since ${describeStack(stack)} has it: ${namesOf(claims)}`),
      }),
    ),
    ...[...groupBy(renamed, ({ inventory }) => inventory?.host)].map(
      ([host, claims]): Remark => ({
        place,
        topic: "warning",
        lines: sentences(
          `this gives back ${namesOf(claims)}, taken when the host was called ${host}. If that was by another inventory, give each a \`name\`.`,
        ),
      }),
    ),
  ];
}

/** What `diff` leaves out, since it cannot tell whose it is. */
export function remarksOnDoubts(place: string, request: Request, situation: Situation): Remark[] {
  if (request.mode !== "compare") return [];
  const declared = request.classes ?? request.entries;
  const doubted = situation.ledger.claims.filter(
    (claim) => !declared.has(claim.name) && tenureOf(claim, request) === "doubted",
  );
  const texts = [...groupBy(doubted, ({ stack }) => stack)].map(
    ([stack, claims]) =>
      `${describeStack(stack)} has ${claims.map(({ name }) => name).join(", ")}, from an inventory with a host of this name. Whether it is this one cannot be told, so that counts as no difference. If it is, \`up\` gives back what is no longer declared.`,
  );
  const fault = describeRecordFault(situation);
  return [...texts, ...(fault ? [fault] : [])].map((text) => ({ place, topic: "note", lines: sentences(text) }));
}

/** Each line that does not run as the file says, with a sentence on it. */
export function troublesOf(situation: Situation): [string, string][] {
  return [...troubledLines(situation)].map(([name, trouble]) => [
    name,
    `${name} ${isSecret(name, situation) ? "does not run as the file says" : trouble}`,
  ]);
}

/** Lines that do not run as the file says, other than those that the outcome speaks of. */
export function remarksOnTroubles(place: string, outcome: Outcome, situation: Situation): Remark[] {
  const troubles = troublesOf(situation).filter(([name]) => !outcome.changes.some((change) => change.name === name));
  const { processFault } = situation.facts;
  if (processFault && outcome.changes.length === 0)
    troubles.push(["", `ps printed ${processFault}, which is not understood, so what runs is not known`]);
  return troubles.map(([about, text = ""]) => ({ place, topic: "note", about, lines: sentences(text) }));
}

/** The address that the message starts with is left out: the heading names the host, and equal reasons fold. */
export function remarkOnFailure(place: string, { message }: TtysError, { host, port }: Connection): Remark {
  const address = [`${host}:${port}: `, `${host}: `].find((prefix) => message.startsWith(prefix)) ?? "";
  return { place, topic: "unchecked", lines: sentences(message.slice(address.length)) };
}

function remarkOnChange(place: string, topic: Topic, change: Change, outcome: Outcome, situation: Situation): Remark {
  const lines = holdsSecret({ ...outcome, changes: [change] }, situation)
    ? sentences("(a line that holds a secret changes, and is not shown)")
    : describeChanges({ ...outcome, changes: [change] }, situation);
  return { place, topic, inGettytab: situation.subject === "gettytab", about: change.name, lines };
}

export function errorOf(outcome: Outcome, situation: Situation): string {
  const { code, message = "" } = outcome.error ?? {};
  return holdsSecret(outcome, situation) ? `[${code}]` : message;
}

const describeError = (outcome: Outcome, situation: Situation): string[] => sentences(errorOf(outcome, situation));
