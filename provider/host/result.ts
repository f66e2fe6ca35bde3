import type { TtysError } from "../format/errors";
import type { Outcome } from "../plan/outcome";
import type { Situation } from "../plan/situation";

/** How a transaction ended for one request. */
export interface Result {
  readonly situation: Situation;
  readonly outcome: Outcome;
  /** The request failed after the host may have changed, so its claims must be kept all the same. */
  readonly unfinished?: TtysError;
  readonly unappliedFlags?: readonly string[];
}
