import type { Connection } from "../declaration/connection";
import { ALLOW_VARIABLE, GUARD_CODES } from "../declaration/guard-codes";
import { pathOf, reloadOf, rootOf, type Target } from "../declaration/target";
import { TtysError } from "../format/errors";
import { isOneOf } from "../format/values";
import { planForApply } from "../plan/planner";
import { ofResource, type Request } from "../plan/request";
import type { Situation } from "../plan/situation";
import { PATIENCE, type Patience } from "../ssh/dial";
import { connectionKey, Pool } from "../ssh/pool";
import { type Batch, Batches } from "./batches";
import { covers, FRESH_MS, type Serves, surveyFor } from "./gathering";
import { Lookahead } from "./lookahead";
import { Outages } from "./outages";
import { Remote } from "./remote";
import type { Result } from "./result";
import { transact } from "./transaction";

/** A host that did not answer a write gets another chance after this long, as it may have been rebooting. */
const OUTAGE_MS = 60_000;

/** A read that a command line has just made. `lastWrite` is the host's, from before it. */
interface Review {
  readonly situation: Situation;
  readonly arrived: number;
  readonly lastWrite: number | undefined;
}

/** The way to every host. Concurrent calls for one file share a connection, a read and a write. */
export class Hosts {
  private readonly pool: Pool;
  private readonly lookahead = new Lookahead();
  private readonly outages = new Outages(OUTAGE_MS);
  private readonly lastWrites = new Map<string, number>();
  private readonly reviews = new Map<string, Review>();
  private readonly reads = new Batches<Request, Situation>();
  private readonly writes = new Batches<Request, Result>();

  /** `idleMs` is how long a connection stays open for the next call. */
  constructor(idleMs: number) {
    this.pool = new Pool(idleMs);
  }

  /** Reads what is needed to plan the request, and changes nothing. Calls that share a read get the same object. */
  read(target: Target, request: Request, patience: Patience): Promise<Situation> {
    const remote = new Remote(this.pool, target, subjectOf(request), patience, false);
    return share(this.reads, remote, request, async (batch) => {
      const lastWrite = this.lastWrites.get(connectionKey(target.connection));
      const [situation, requests] = await surveyFor(remote, batch, () => true);
      if (request.mode === "compare") {
        this.reviews.set(batchKey(remote), { situation, arrived: performance.now(), lastWrite });
        setTimeout(() => this.reviews.delete(batchKey(remote)), FRESH_MS).unref();
      }
      return requests.map(() => situation);
    });
  }

  /** Rejects if the whole file fails. The failure of one request is in its result. */
  apply(target: Target, request: Request): Promise<Result> {
    const remote = new Remote(this.pool, target, subjectOf(request), PATIENCE.write, true);
    const result = this.outages.unlessDown(target.connection, () =>
      share(this.writes, remote, request, (batch) => this.write(remote, batch)),
    );
    for (const connection of this.lookahead.after(target.connection, ofResource(request).saved === undefined)) {
      // A failure is for the host's own turn to report.
      this.pool.use(connection, PATIENCE.write, false, async () => {}).catch(() => {});
    }
    return result;
  }

  /** Notes the hosts that may be written to soon, in order, so that `apply` can log in to the next ones early. */
  expect(connections: readonly Connection[]): void {
    this.lookahead.expect(connections);
  }

  close(): void {
    this.pool.close();
  }

  private async write(remote: Remote, batch: Batch<Request>): Promise<Result[]> {
    const host = connectionKey(remote.target.connection);
    const before = this.lastWrites.get(host);
    // A latecomer may have waited for what the survey is too early to show, such as its class or its program.
    const serves: Serves = (situation, requests) =>
      this.lastWrites.get(host) === before && planForApply(situation, requests).outcomes.every(({ error }) => !error);
    const [review, requests] = [this.reviews.get(batchKey(remote)), batch.gather()];
    try {
      // `apply --yes` writes straight after its report, so what it read for that may serve.
      if (review && review.lastWrite === before && covers(review.situation, review.arrived, requests))
        return await transact(remote, review.situation, requests);
      return await transact(remote, ...(await surveyFor(remote, batch, serves)));
    } finally {
      this.lastWrites.set(host, performance.now());
    }
  }
}

async function share<Out>(
  batches: Batches<Request, Out>,
  remote: Remote,
  request: Request,
  work: (batch: Batch<Request>) => Promise<readonly Out[]>,
): Promise<Out> {
  try {
    return await batches.add(batchKey(remote), request, work);
  } catch (error) {
    throw error instanceof TtysError ? error.at(labelOf(remote.target)) : error;
  }
}

/** The parts of a request that come from its target, and from the environment. */
export function requestOptions({ allow = [], restart, verify }: Target): Pick<Request, "allow" | "restart" | "verify"> {
  // Unlike `allow`, the variable has passed no validator, and must not name an obstacle.
  const forOneRun = (process.env[ALLOW_VARIABLE] ?? "").split(/[\s,]+/).filter((code) => isOneOf(GUARD_CODES, code));
  return { allow: [...allow, ...forOneRun], restart, verify };
}

function subjectOf({ classes }: Request): Situation["subject"] {
  return classes ? "gettytab" : "ttys";
}

function batchKey({ target, subject }: Remote): string {
  return JSON.stringify([
    connectionKey(target.connection),
    target.connection.commandTimeout,
    subject,
    rootOf(target),
    target.path && pathOf(target),
    target.dialect,
    reloadOf(target),
  ]);
}

/** How messages name a host. */
export function labelOf({ connection: { host, port } }: Target): string {
  return port === undefined || port === 22 ? host : `${host}:${port}`;
}
