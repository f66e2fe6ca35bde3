import type { Request } from "../plan/request";
import type { Situation } from "../plan/situation";
import { Unreachable } from "../ssh/errors";
import type { Batch } from "./batches";
import type { Remote } from "./remote";
import { pathsToProbe, survey } from "./survey";

/** Whether a survey will do for requests that came after it was sent. */
export type Serves = (found: Situation, requests: readonly Request[]) => boolean;

const MOST_READS = 4;
/** A survey is always a round trip old when its commit runs. Waiting for the batch may add no more than this. */
export const FRESH_MS = 250;

/** Whether a survey that arrived at that time is still fresh, and has probed all that these requests name. */
export function covers(found: Situation, arrived: number, requests: readonly Request[]): boolean {
  return performance.now() - arrived < FRESH_MS && pathsToProbe(requests).every((path) => found.facts.paths.has(path));
}

/**
 * Reads the host while the engine is still handing over the batch, so that the two waits overlap.
 * Where the read does not serve the latecomers it reads again, which is cheaper than one more write and reload.
 */
export async function surveyFor(
  remote: Remote,
  batch: Batch<Request>,
  serves: Serves,
): Promise<[Situation, readonly Request[]]> {
  await remote.connect();
  for (let reads = 1; ; reads++) {
    const requests = batch.gather();
    const found = await surveyOnLiveConnection(remote, requests);
    if (reads === MOST_READS) return [found, requests];
    const arrived = performance.now();
    await batch.settled();
    const all = batch.gather();
    if (all.length === requests.length) return [found, requests];
    if (covers(found, arrived, all) && serves(found, all)) return [found, all];
  }
}

/** A pooled connection may have died unnoticed. A read is safe to repeat. */
async function surveyOnLiveConnection(remote: Remote, requests: readonly Request[]): Promise<Situation> {
  try {
    return await survey(remote, requests);
  } catch (error) {
    if (error instanceof Unreachable && error.reason === "lost") return survey(remote, requests);
    throw error;
  }
}
