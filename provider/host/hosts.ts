import { pathOf, reloadOf, rootOf, type Target } from "../declaration/declaration";
import { ALLOW_VARIABLE, GUARD_CODES } from "../declaration/guard-codes";
import { TtysError } from "../format/errors";
import { isOneOf } from "../format/fields";
import type { Request, Situation } from "../plan/situation";
import { PATIENCE, type Patience } from "../ssh/dial";
import { Pool } from "../ssh/pool";
import { type Batch, Batches } from "./batches";
import { Lookahead } from "./lookahead";
import { Remote } from "./remote";
import type { Result } from "./result";
import type { Survey } from "./survey";
import { surveyFor, transact } from "./transaction";

/** The way to every host. Concurrent calls for one file share a connection, a read and a write. */
export class Hosts {
  private readonly pool: Pool;
  private readonly lookahead = new Lookahead();
  private readonly reads = new Batches<Request, Situation>();
  private readonly writes = new Batches<Request, Result>();

  /** `idleMs` is how long a connection stays open for the next call. */
  constructor(idleMs: number) {
    this.pool = new Pool(idleMs);
  }

  /** Reads what is needed to plan the request, and changes nothing. Calls that share a read get the same object. */
  read(target: Target, request: Request, patience: Patience): Promise<Situation> {
    const remote = new Remote(this.pool, target, subjectOf(request), patience, false);
    return share(this.reads, remote, request, async ({ situation }, requests) => requests.map(() => situation));
  }

  /** Rejects if the whole file fails. The failure of one request is in its result. */
  apply(target: Target, request: Request): Promise<Result> {
    const remote = new Remote(this.pool, target, subjectOf(request), PATIENCE.write, true);
    const result = share(this.writes, remote, request, (found, requests) => transact(remote, found, requests));
    for (const connection of this.lookahead.after(target.connection, request.saved === undefined)) {
      // A failure is for the host's own turn to report.
      this.pool.use(connection, PATIENCE.write, false, async () => {}).catch(() => {});
    }
    return result;
  }

  /** Notes the targets that may be applied soon, in order, so that `apply` can log in to the next ones early. */
  expect(targets: readonly Target[]): void {
    this.lookahead.expect(targets.map(({ connection }) => connection));
  }

  close(): void {
    this.pool.close();
  }
}

async function share<Out>(
  batches: Batches<Request, Out>,
  remote: Remote,
  request: Request,
  work: (found: Survey, requests: readonly Request[]) => Promise<readonly Out[]>,
): Promise<Out> {
  const run = async (batch: Batch<Request>): Promise<readonly Out[]> => {
    await Promise.all([remote.connect(), batch.settled()]);
    return work(...(await surveyFor(remote, batch.gather, batch.hasMore)));
  };
  try {
    return await batches.add(batchKey(remote), request, run);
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
  const connection = Object.entries(target.connection).sort(([a], [b]) => a.localeCompare(b));
  return JSON.stringify([
    connection,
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
