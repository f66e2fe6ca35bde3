/** `diff` is given an inventory and no stack, and has to tell from the record which stack applies it. */
import { isDeepStrictEqual } from "node:util";
import { declarationFor, patternsIn } from "../declaration/patterns";
import { groupBy } from "../format/group-by";
import type { ResolvedHost } from "../inventory/resolve";
import type { Claim } from "../plan/record";
import type { CompareRequest } from "../plan/request";
import { applyOwner, isApply } from "../plan/tenure";

type Identity = Pick<CompareRequest, "owner" | "stack" | "inventory" | "doubted">;

/** `claims` are those of both files. */
export function identityAmong(
  claims: readonly Claim[],
  host: ResolvedHost,
  inventoryName: string | undefined,
): Identity {
  const { name, entries, classes, unmanaged = "keep" } = host;
  const candidates = claims.filter(({ stack, inventory }) =>
    isApply(stack) ? stack === applyOwner(inventoryName) : inventory?.host === name,
  );
  const holders = [
    ...groupBy(candidates, ({ stack, inventory }) => JSON.stringify([stack, inventory?.fleet])).values(),
  ];

  const patterns = patternsIn(entries);
  const likeness = (claim: Claim): number => {
    // A pattern reaches any stack's lines, so one name says more than all of its matches.
    if ((claim.declared.capabilities ? classes : entries).has(claim.name)) return claims.length;
    if (claim.swept) return Number(unmanaged !== "keep");
    return Number(isDeepStrictEqual(declarationFor(claim.name, undefined, patterns), claim.declared));
  };
  const scores = holders.map((held) => held.reduce((sum, claim) => sum + likeness(claim), 0));
  const best = holders.filter((_, index) => scores[index] === Math.max(1, ...scores));
  // With nothing to go by, `apply` knows its own, and a host that has lost its last line is taken for the only stack's.
  const isEmptied = entries.size + classes.size === 0 && unmanaged === "keep" && holders.length === 1;
  const fallback = holders.find(([{ stack }]) => isEmptied || isApply(stack));
  const [ours] = (best.length === 1 ? best[0] : fallback) ?? [];

  const doubted = best.length === 1 ? [] : holders.flatMap(([{ stack }]) => (stack === ours?.stack ? [] : stack));
  if (!ours) return { owner: "", stack: "", inventory: { host: name }, doubted };
  const { stack, inventory } = ours;
  return { owner: isApply(stack) ? stack : "", stack, inventory: { fleet: inventory?.fleet, host: name }, doubted };
}
