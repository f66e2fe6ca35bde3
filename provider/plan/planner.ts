import { TtysError } from "../format/errors";
import type { Raw } from "../format/text";
import { Draft } from "./draft";
import { blocks, describeFinding } from "./findings";
import { byName } from "./order";
import { failedOutcome, judge, type Outcome } from "./outcome";
import type { Ledger } from "./record";
import type { Request } from "./request";
import { describeRecordFault, type Situation } from "./situation";
import { classSubject } from "./subjects/classes";
import { lineSubject } from "./subjects/lines";
import type { Subject } from "./subjects/subject";

export interface Plan {
  readonly content: Raw;
  readonly ledger: Ledger;
  /** In the order of the requests. */
  readonly outcomes: readonly Outcome[];
}

/** Plans for display: what a guard would refuse is reported, and stays in the plan. */
export function planForReview(situation: Situation, requests: readonly Request[]): Plan {
  return planWithout(situation, requests, () => undefined);
}

/** Plans for writing: a request that a guard refuses fails, and the others go ahead without it. */
export function planForApply(situation: Situation, requests: readonly Request[]): Plan {
  return planWithout(situation, requests, ({ findings }) => {
    const refusals = findings.filter(blocks);
    return (
      refusals[0] && new TtysError(refusals[0].code, `nothing was written. ${refusals.map(describeFinding).join("\n")}`)
    );
  });
}

function planWithout(
  situation: Situation,
  requests: readonly Request[],
  refuse: (outcome: Outcome) => TtysError | undefined,
): Plan {
  const errors = new Map<Request, TtysError>();
  const fault = describeRecordFault(situation);
  for (const request of requests)
    if (fault && request.mode === "apply") errors.set(request, new TtysError("no-record", fault));
  const subject: Subject = situation.subject === "gettytab" ? classSubject(situation) : lineSubject(situation);
  // Leaving a request out can change what the guards say of the rest, so plan again until none fails.
  for (;;) {
    const failures = errors.size;
    const live = requests.filter((request) => !errors.has(request));
    const draft = new Draft(situation, subject, live);
    if (!applyAll(draft, live, errors)) continue;

    const content = draft.editor.text;
    const { ledger } = draft;
    const outcomes = judge(situation, draft, content, ledger, live);
    for (const outcome of outcomes.values()) {
      const error = outcome.error ?? refuse(outcome);
      if (error) errors.set(outcome.request, error);
    }
    if (errors.size > failures) continue;

    const failed = (request: Request): Outcome => failedOutcome(draft, request, errors.get(request));
    return { content, ledger, outcomes: requests.map((request) => outcomes.get(request) ?? failed(request)) };
  }
}

/** All take before any gives back, so that a line which changes hands is never restored in between. */
function applyAll(draft: Draft, requests: readonly Request[], errors: Map<Request, TtysError>): boolean {
  const firstName = (request: Request): string => (request.classes ?? request.entries).keys().next().value ?? "";
  const ordered = [...requests].sort((a, b) => byName(firstName(a), firstName(b)));
  for (const step of [draft.takeDeclared, draft.giveBackUndeclared, draft.sweepUnmanaged, draft.partTwins]) {
    for (const request of ordered) {
      try {
        step.call(draft, request);
      } catch (error) {
        if (!(error instanceof TtysError)) throw error;
        errors.set(request, error);
        return false;
      }
    }
  }
  draft.settleDuplicates();
  draft.settleFinalNewline();
  return true;
}
