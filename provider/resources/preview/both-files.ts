/** A host's ttys file and its gettytab are each judged by what the run makes of the other. */
import { fileIdentity } from "../../declaration/target";
import { classesFirst } from "../../plan/coming-classes";
import type { Request } from "../../plan/request";
import type { Spec } from "../inputs";
import { type FileReview, type FileRun, reviewFile } from "./file";
import type { Work } from "./steps";

/** Equal for the ttys file and the gettytab of one system. */
export const systemOf = ({ target }: Spec): string => fileIdentity({ ...target, path: undefined });

const specIn = ({ works, departures }: FileRun): Spec => ((works[0] ?? departures[0]) as Work).spec;

const asking = <T extends { request: Request }>(each: T, more: Pick<Request, "comingClasses" | "comingLines">): T => ({
  ...each,
  request: { ...each.request, ...more },
});

/** A line waits for the classes that the program has made before it, and only those are sure to be there. */
export function withComingClasses(inProgramOrder: readonly Work[]): Work[] {
  const soFar = new Map<string, Request["comingClasses"]>();
  return inProgramOrder.map((work) => {
    const [system, { classes }] = [systemOf(work.spec), work.spec];
    if (work.visit === "none") return work;
    if (!classes) return asking(work, { comingClasses: soFar.get(system) });
    soFar.set(system, new Map([...(soFar.get(system) ?? []), ...classes]));
    return work;
  });
}

export function reviewAll(runs: readonly FileRun[]): FileReview[] {
  const ofClasses = runs.filter((run) => run.situation.subject === "gettytab");
  const gettytabs = new Map(ofClasses.map((run) => [systemOf(specIn(run)), run]));
  const lineReviews = runs
    .filter((run) => run.situation.subject === "ttys")
    .map((run) => {
      const review = reviewFile(afterClasses(run, gettytabs.get(systemOf(specIn(run)))));
      return [fileIdentity(specIn(run).target), review] as const;
    });
  const byFile = new Map(lineReviews);
  const classReviews = ofClasses.map((run) => {
    const lines = byFile.get(fileIdentity(specIn(run).target));
    return reviewFile({
      ...run,
      works: run.works.map((work) => asking(work, { comingLines: lines?.updated })),
      departures: run.departures.map((departure) => asking(departure, { comingLines: lines?.final })),
    });
  });
  return [...lineReviews.map(([, review]) => review), ...classReviews];
}

function afterClasses(run: FileRun, gettytab: FileRun | undefined): FileRun {
  const coming = new Set(run.works.flatMap(({ request }) => [...(request.comingClasses?.keys() ?? [])]));
  if (!gettytab || coming.size === 0) return run;
  const requests = gettytab.works
    .map(({ request }) => request)
    .filter(({ classes }) => [...(classes?.keys() ?? [])].some((name) => coming.has(name)));
  return {
    ...run,
    situation: classesFirst(run.situation, gettytab.situation, requests)[1],
  };
}
