import { withGettytab } from "../system/classes";
import { outdatedBy } from "../system/proof";
import { type Plan, planForReview } from "./planner";
import type { Request } from "./request";
import type { Situation } from "./situation";

/** A run writes its classes before its lines. This plans them, and gives the ttys file as the lines will then find it. */
export function classesFirst(ttys: Situation, gettytab: Situation, requests: readonly Request[]): [Plan, Situation] {
  const plan = planForReview(gettytab, requests);
  const { content, outcomes } = plan;
  if (content === gettytab.content) return [plan, ttys];
  const restarted = outcomes.flatMap(({ changes }) => changes.flatMap(({ mustRestart = [] }) => mustRestart));
  const outdated = [...outdatedBy(gettytab, withGettytab(gettytab, content))].flatMap(([name, pid]) =>
    restarted.includes(name) ? [] : pid,
  );
  const edits = { ...ttys.facts.edits, gettytab: { secondsAgo: 0, outdated } };
  return [plan, { ...ttys, facts: { ...ttys.facts, gettytab: content, edits } }];
}
