import { fileIdentity } from "../../declaration/declaration";
import { TtysError } from "../../format/errors";
import { Hosts } from "../../host/hosts";
import type { Remark } from "../../plan/report/fold";
import { remarkOnFailure, sentences } from "../../plan/report/remarks";
import type { Request, Situation } from "../../plan/situation";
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

const identityOf = (spec: Spec): string => (spec.classes ? `gettytab ${systemOf(spec)}` : fileIdentity(spec.target));
