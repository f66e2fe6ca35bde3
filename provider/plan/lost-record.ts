import type { Raw } from "../format/text";
import type { Claim, Ledger } from "./record";

/**
 * Fills in, from a resource's own copy of its claims, what a lost record no longer says. Gives whether any was needed.
 * `namesIn` gives every name of the line or class that a text is.
 */
export function recover(claims: Map<string, Claim>, saved: Ledger, namesIn: (text: Raw) => string[]): boolean {
  let wasNeeded = false;
  for (const ours of saved.claims) {
    const names = ours.original === null ? [] : namesIn(ours.original);
    const [recorded] = [ours.name, ...names].flatMap((name) => claims.get(name) ?? []);
    if (!recorded) {
      claims.set(ours.name, ours);
      wasNeeded = true;
    } else if (recorded.owner !== ours.owner && recorded.stack === ours.stack && recorded.original === ours.written) {
      // Our successor found no record, and took our work for the original.
      const { place: _, ...successor } = recorded;
      claims.set(recorded.name, {
        ...successor,
        original: ours.original,
        ...(ours.place && { place: ours.place }),
        ...(ours.duplicates && { duplicates: ours.duplicates }),
      });
      wasNeeded = true;
    }
  }
  return wasNeeded;
}
