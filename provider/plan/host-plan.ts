/** All that an inventory asks of one host, for the command line, which has no engine to put the writes in order. */
import type { ClassDeclaration } from "../declaration/declaration";
import type { Raw } from "../format/text";
import { withGettytab } from "../system/classes";
import { systemAfter } from "./checks";
import { classesFirst } from "./coming-classes";
import type { Outcome } from "./outcome";
import { type Plan, planForReview } from "./planner";
import { NOTHING_OWED } from "./record";
import type { ApplyRequest, CompareRequest } from "./request";
import type { Situation } from "./situation";

/** One transaction, planned on the host as the earlier ones leave it. */
export interface Step<R = ApplyRequest | CompareRequest> {
  readonly request: R;
  readonly situation: Situation;
  readonly plan: Plan;
  readonly content: Raw;
  readonly outcome: Outcome;
}

/** Classes are added, then the lines are written, and only then do the old classes go, so that no line is ever without one. */
export function planHost<R extends ApplyRequest | CompareRequest>(
  ttys: Situation,
  gettytab: Situation | undefined,
  request: R,
  classes: ReadonlyMap<string, ClassDeclaration>,
): Step<R>[] {
  const step = (asked: R, situation: Situation, plan = planForReview(situation, [asked])): Step<R> => ({
    request: asked,
    situation,
    plan,
    content: plan.content,
    outcome: plan.outcomes[0] as Outcome,
  });
  if (!gettytab) return [step(request, ttys)];

  const ofClasses = { ...request, entries: new Map(), unmanaged: undefined, classes };
  const adding = { ...ofClasses, classes: new Map([...classes].filter(([, { absent }]) => !absent)), keepsRest: true };
  const [added, found] = classesFirst(ttys, gettytab, [adding]);
  const lines = step(request, found);
  const { content, ledger } = added;
  const between = {
    ...withGettytab(gettytab, content),
    content,
    ledger,
    owed: NOTHING_OWED,
    trial: undefined,
    untidy: false,
  };
  const comingLines = systemAfter(found, lines).lines;
  const first = step(adding, gettytab, added);
  const last = step({ ...ofClasses, comingLines }, between);
  // By its turn the lines are what they were going to be, or the run has stopped.
  return [
    { ...first, outcome: { ...first.outcome, request: { ...adding, comingLines } } },
    lines,
    { ...last, request: ofClasses },
  ];
}
