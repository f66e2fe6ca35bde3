import { fileIdentity } from "../../declaration/declaration";
import { messageOf, TtysError } from "../../format/errors";
import { Hosts } from "../../host/hosts";
import type { Remark } from "../../plan/report/fold";
import { remarkOnFailure, sentences } from "../../plan/report/remarks";
import type { Request, Situation } from "../../plan/situation";
import { PATIENCE } from "../../ssh/dial";
import type { Spec } from "../inputs";
import { say } from "../internals/run";
import { isForgotten } from "../request";
import { type Departure, departuresOf, type Stray } from "./departures";
import { type FileReview, type FileRun, placeOf, reviewFile } from "./file";
import { type Member, type Step, type Stored, stepsOf, storedResources, type Work } from "./steps";
import { tell } from "./tell";

/** Long enough for a host's two files to share a login. */
const IDLE_MS = 500;

/** Reads each host once, and says what this run is going to do to its files. */
export async function preview(members: readonly Member[], stack: string): Promise<void> {
  const stored = await storedResources().catch(async (error: unknown) => {
    await say("warn", `The stack's state cannot be read, so what is given back is not shown: ${messageOf(error)}`);
    return [];
  });
  const steps = await stepsOf(members, stored);
  const works = withComingClasses(steps.flatMap(({ work }) => work ?? [])).filter(
    ({ visit, spec }) => visit !== "none" || !isForgotten(spec),
  );

  const files = new Files();
  try {
    await Promise.all(works.map(async (work) => (await files.read(work.spec, work.request))?.works.push(work)));
    const departures = await departuresOf(steps, stored, straysIn(files.runs, steps, stored, stack));
    await Promise.all(departures.map((departure) => files.addDeparture(departure)));
  } finally {
    files.close();
  }

  const unknown = steps
    .filter((step) => !step.work)
    .map(({ member }): Remark => {
      return { place: member.name, topic: "unknown", qualifier: "whose host or fields are not known yet", lines: [] };
    });
  const reviews = reviewAll(files.runs);
  await tell({
    remarks: [...unknown, ...files.remarks, ...reviews.flatMap((review) => review.remarks)],
    adopted: reviews.reduce((sum, review) => sum + review.adopted, 0),
    places: files.places,
  });
}

/** The files that the run touches, each read once. */
class Files {
  readonly remarks: Remark[] = [];
  readonly places = new Set<string>();
  private readonly hosts = new Hosts(IDLE_MS);
  private readonly bySituation = new Map<Situation, FileRun>();
  /** Undefined for a file that could not be read. */
  private readonly byIdentity = new Map<string, FileRun | undefined>();
  private readonly byOwner = new Map<string, FileRun>();

  get runs(): FileRun[] {
    return [...this.bySituation.values()];
  }

  async read(spec: Spec, request: Request): Promise<FileRun | undefined> {
    this.places.add(placeOf(spec));
    try {
      const situation = await this.hosts.read(spec.target, request, PATIENCE.preview);
      const run = this.bySituation.get(situation) ?? { situation, works: [], departures: [] };
      if (!this.bySituation.has(situation))
        for (const { owner } of situation.ledger.claims) this.byOwner.set(owner, run);
      this.bySituation.set(situation, run);
      this.byIdentity.set(identityOf(spec), run);
      return run;
    } catch (error) {
      if (!(error instanceof TtysError)) throw error;
      this.byIdentity.set(identityOf(spec), undefined);
      this.remarks.push(remarkOnFailure(placeOf(spec), error, spec.target.connection));
      return undefined;
    }
  }

  async addDeparture(departure: Departure): Promise<void> {
    const { spec, request, successor, keptBy } = departure;
    const note = (text: string): void => {
      this.remarks.push({ place: placeOf(spec), topic: "note", lines: sentences(text) });
    };
    const names = request.saved?.claims.map(({ name }) => name).join(", ") || "what it holds";
    if (keptBy) return successor ? undefined : note(`${keptBy} keeps ${names} from being given back`);
    // Whether anything is left to give back depends on where its successor turns out to be.
    if (successor && !successor.work) return;
    if (
      successor &&
      !successor.member.deleteBeforeReplace &&
      identityOf((successor.work as Work).spec) === identityOf(spec)
    )
      note("a replacement takes over with no give-back in between, unless a transform sets `deleteBeforeReplace`");

    const identity = identityOf(spec);
    // A host that has moved has the old resource in its record.
    const moved = this.byIdentity.has(identity) ? undefined : this.byOwner.get(request.owner);
    if (moved) note("taken for the same machine as its new address; if it is not, its lines are given back");
    const run = this.byIdentity.has(identity)
      ? this.byIdentity.get(identity)
      : (moved ?? (await this.read(spec, request)));
    run?.departures.push(departure);
  }

  close(): void {
    this.hosts.close();
  }
}

/** Equal for the ttys file and the gettytab of one system. */
const systemOf = ({ target }: Spec): string => fileIdentity({ ...target, path: undefined });

const identityOf = (spec: Spec): string => (spec.classes ? `gettytab ${systemOf(spec)}` : fileIdentity(spec.target));

function straysIn(runs: readonly FileRun[], steps: readonly Step[], stored: readonly Stored[], stack: string): Stray[] {
  const known = new Set([...steps, ...stored].map(({ id }) => id));
  return runs.flatMap(({ situation, works: [work] }) => {
    const owners = situation.ledger.claims.filter((claim) => claim.stack === stack).map((claim) => claim.owner);
    return work ? [...new Set(owners)].filter((id) => !known.has(id)).map((id) => ({ id, spec: work.spec })) : [];
  });
}

const asking = <T extends { request: Request }>(each: T, more: Partial<Request>): T => ({
  ...each,
  request: { ...each.request, ...more },
});

/** A line is judged by the classes that are written before it: those that the program has made before it. */
function withComingClasses(inProgramOrder: readonly Work[]): Work[] {
  const soFar = new Map<string, Request["comingClasses"]>();
  return inProgramOrder.map((work) => {
    const system = systemOf(work.spec);
    if (work.visit === "none") return work;
    const result = asking(work, { comingClasses: work.spec.classes ? undefined : soFar.get(system) });
    if (work.spec.classes) soFar.set(system, new Map([...(soFar.get(system) ?? []), ...work.spec.classes]));
    return result;
  });
}

/** A class is judged by the lines as the run leaves them, so the ttys files come first. */
function reviewAll(runs: readonly FileRun[]): FileReview[] {
  const ttysFileOf = ({ works, departures }: FileRun): string =>
    fileIdentity(((works[0] ?? departures[0]) as Work).spec.target);
  const ofLines = runs
    .filter((run) => run.situation.subject === "ttys")
    .map((run) => [ttysFileOf(run), reviewFile(run)] as const);
  const byFile = new Map(ofLines);
  const ofClasses = runs
    .filter((run) => run.situation.subject === "gettytab")
    .map((run) => {
      const lines = byFile.get(ttysFileOf(run));
      return reviewFile({
        ...run,
        works: run.works.map((work) => asking(work, { comingLines: lines?.updated })),
        departures: run.departures.map((departure) => asking(departure, { comingLines: lines?.final })),
      });
    });
  return [...ofLines.map(([, review]) => review), ...ofClasses];
}
