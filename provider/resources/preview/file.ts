import { pathOf, rootOf } from "../../declaration/target";
import { TRAITS } from "../../format/dialects";
import { type Line, parseLines } from "../../format/ttys/line";
import type { Outcome } from "../../plan/outcome";
import { planForReview } from "../../plan/planner";
import { ofResource, type Request } from "../../plan/request";
import type { Situation } from "../../plan/situation";
import type { Remark } from "../../report/fold";
import { remarksOnDrift, remarksOnOutcome, remarksOnOwed, sentences } from "../../report/remarks";
import type { Spec } from "../inputs";
import { IGNORE_CHANGES_FAULT } from "../internals/run";
import { hostOf } from "../request";
import type { Departure } from "./departures";
import type { Work } from "./steps";

/** One file on one host, and all that this run asks of it. */
export interface FileRun {
  readonly situation: Situation;
  readonly works: Work[];
  readonly departures: Departure[];
}

export interface FileReview {
  readonly remarks: Remark[];
  /** The lines and classes that come under management without a change. */
  readonly adopted: number;
  /** The ttys file after the run's creates and updates, and after its deletes too. */
  readonly updated: readonly Line[];
  readonly final: readonly Line[];
}

/** An inventory has a name for each file. Elsewhere, only a file that is not the host's own needs one. */
export function placeOf(spec: Spec): string {
  const { target, context, classes } = spec;
  const file = (rootOf(target) === "/" ? "" : rootOf(target)) + (target.path && !classes ? pathOf(target) : "");
  return context.inventory || !file ? hostOf(spec) : `${hostOf(spec)} (${file})`;
}

const QUALIFIERS: Readonly<Partial<Record<Work["visit"], string>>> = {
  drifted: "undoing a hand edit",
  "if-refreshed": "undoing a hand edit if this run refreshes",
};

/** Plans in the engine's order: deletes that come before their replacement, then creates and updates, then deletes. */
export function reviewFile({ situation, works, departures }: FileRun): FileReview {
  const remarks: Remark[] = [];
  const passes = new Passes(situation);
  const giveBack = (leaving: readonly Departure[]): void => {
    const outcomes = passes.next(leaving.map(({ request }) => request));
    for (const [index, departure] of leaving.entries()) {
      const { outcome, before } = outcomes[index] as Pass;
      remarks.push(...remarksOnOutcome(placeOf(departure.spec), outcome, before, qualifierOf(departure)));
    }
  };
  const deleted = departures.filter((departure) => !departure.keptBy);
  const goesFirst = ({ successor }: Departure): boolean => successor?.member.deleteBeforeReplace === true;
  giveBack(deleted.filter(goesFirst));
  const remade = new Set(deleted.filter(goesFirst).map(({ successor }) => successor?.member.urn));

  const visiting = works.filter((work) => work.visit !== "none");
  let adopted = 0;
  for (const [index, { outcome, before }] of passes.next(visiting.map((work) => work.request)).entries()) {
    const { spec, visit, request } = visiting[index] as Work;
    const place = placeOf(spec);
    const qualifier = remade.has(request.owner)
      ? "made after the give-back of `deleteBeforeReplace`"
      : QUALIFIERS[visit];
    remarks.push(...remarksOnOutcome(place, outcome, before, qualifier));
    if (IGNORE_CHANGES_FAULT && visit !== "declared" && outcome.changes.length > 0)
      remarks.push({ place, topic: "warning", lines: sentences(IGNORE_CHANGES_FAULT) });
    adopted += adoptionsIn(outcome);
  }
  const updated = passes.situation.lines;
  giveBack(deleted.filter((departure) => !goesFirst(departure)));

  const [visitor] = [...visiting.filter((work) => work.visit !== "if-refreshed"), ...deleted];
  if (visitor && passes.situation.content === situation.content)
    remarks.push(...remarksOnOwed(placeOf(visitor.spec), situation, "init is sent a reload that an earlier run owes"));
  for (const { spec, request } of works.filter((work) => work.visit === "none")) {
    for (const outcome of planForReview(situation, [request]).outcomes) {
      // A line that a sweep or a pattern would take is no drift if this very run brings it into line.
      const changes = outcome.changes.filter(({ name }) => !passes.changed.has(name));
      remarks.push(...remarksOnDrift(placeOf(spec), { ...outcome, changes }, situation));
    }
  }
  return { remarks, adopted, updated, final: passes.situation.lines };
}

function qualifierOf({ successor, doubts }: Departure): string {
  const cause = successor ? "as a replaced resource gives back" : "as a removed resource gives back";
  return doubts.length > 0 ? `${cause} (unless ${doubts.join(", or ")})` : cause;
}

function adoptionsIn({ saved, changes, request }: Outcome): number {
  const known = new Set([...changes, ...(ofResource(request).saved?.claims ?? [])].map(({ name }) => name));
  return saved.claims.filter(({ name }) => !known.has(name)).length;
}

interface Pass {
  readonly outcome: Outcome;
  readonly before: Situation;
}

/** Plans one write after another, each on the file that the last one leaves. */
class Passes {
  readonly changed = new Set<string>();
  private readonly requests: Request[] = [];
  private readonly first: Situation;

  constructor(public situation: Situation) {
    this.first = situation;
  }

  next(requests: readonly Request[]): Pass[] {
    if (requests.length === 0) return [];
    const before = this.situation;
    const { content, ledger, outcomes } = planForReview(before, requests);
    this.requests.push(...requests);
    const lines =
      before.subject === "ttys" && content !== before.content
        ? parseLines(content, TRAITS[before.dialect])
        : before.lines;
    this.situation = { ...before, content, ledger, lines };
    for (const { name } of outcomes.flatMap((outcome) => outcome.changes)) this.changed.add(name);
    if (before.content === this.first.content) return outcomes.map((outcome) => ({ outcome, before }));

    // What runs on the host was seen before the first write, so the guards must judge from there, and what a reload
    // does to other lines has been told already.
    const together = planForReview(this.first, this.requests).outcomes.slice(-requests.length);
    return outcomes.map((outcome, index) => {
      const changes = outcome.changes
        .filter((change) => !change.undeclared)
        .map((change) => {
          const { successors, mustRestart } = together[index]?.changes.find(({ name }) => name === change.name) ?? {};
          return { ...change, successors, mustRestart };
        });
      return { outcome: { ...outcome, changes, findings: together[index]?.findings ?? [] }, before };
    });
  }
}
