import { fileIdentity } from "../../declaration/target";
import { TtysError } from "../../format/errors";
import { Hosts } from "../../host/hosts";
import type { Request } from "../../plan/request";
import type { Situation } from "../../plan/situation";
import type { Remark } from "../../report/fold";
import { remarkOnFailure, sentences } from "../../report/remarks";
import { PATIENCE } from "../../ssh/dial";
import type { Spec } from "../inputs";
import { systemOf } from "./both-files";
import type { Departure } from "./departures";
import { type FileRun, placeOf } from "./file";
import type { Work } from "./steps";

/** Long enough for a host's two files to share a login. */
const IDLE_MS = 500;

/** The files that the run touches, each read once. */
export class Files {
  readonly remarks: Remark[] = [];
  readonly places = new Set<string>();
  private readonly hosts = new Hosts(IDLE_MS);
  private readonly bySituation = new Map<Situation, FileRun>();
  /** Undefined for a file that could not be read. */
  private readonly byIdentity = new Map<string, FileRun | undefined>();
  private readonly byOwner = new Map<string, FileRun[]>();

  get runs(): FileRun[] {
    return [...this.bySituation.values()];
  }

  async read(spec: Spec, request: Request): Promise<FileRun | undefined> {
    this.places.add(placeOf(spec));
    try {
      const situation = await this.hosts.read(spec.target, request, PATIENCE.preview);
      const run = this.bySituation.get(situation) ?? { situation, works: [], departures: [] };
      const owners = this.bySituation.has(situation) ? [] : new Set(situation.ledger.claims.map(({ owner }) => owner));
      for (const owner of owners) this.byOwner.set(owner, [...(this.byOwner.get(owner) ?? []), run]);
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
    const names = request.saved?.claims.map(({ name }) => name) ?? [];
    if (keptBy)
      return successor ? undefined : note(`${keptBy} keeps ${names.join(", ") || "its lines"} from being given back`);
    // Whether anything is left to give back depends on where its successor turns out to be.
    if (successor && !successor.work) return;
    if (successor && !successor.member.deleteBeforeReplace)
      note("a replacement is made before the old resource gives back, unless a transform sets `deleteBeforeReplace`");

    // One file can be reached under several addresses and logins, and under each its record names this resource.
    const identity = identityOf(spec);
    const showing = this.byOwner.get(request.owner) ?? [];
    const takesOver = (work: Work): boolean =>
      work === successor?.work || names.some((name) => (work.spec.classes ?? work.spec.entries).has(name));
    const found =
      showing.find(({ works }) => works.some(takesOver)) ?? (this.byIdentity.has(identity) ? undefined : showing[0]);
    const elsewhere = found?.works.find((work) => identityOf(work.spec) !== identity);
    if (elsewhere)
      note(`taken for the same file as ${placeOf(elsewhere.spec)}; if that is a copy, this one is given back`);
    const run =
      found ?? (this.byIdentity.has(identity) ? this.byIdentity.get(identity) : await this.read(spec, request));
    run?.departures.push(departure);
  }

  close(): void {
    this.hosts.close();
  }
}

const identityOf = (spec: Spec): string => (spec.classes ? `gettytab ${systemOf(spec)}` : fileIdentity(spec.target));
