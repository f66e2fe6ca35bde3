import type { Claim } from "./record";
import { ofResource, type Request } from "./request";

/**
 * Whose a claimed line or class is, to one request.
 *
 * - `mine`: the request keeps it or gives it back.
 * - `leaving`: its owner no longer declares it, or is to give it up, so the request may take it.
 * - `unnamed`: of this stack, and nothing in the program names it, as far as a program can be seen.
 * - `sibling`: another resource of this stack has it.
 * - `doubted`: it may be this inventory's or another's, and `diff` cannot tell.
 * - `foreign`: another stack has it.
 */
export type Tenure = "mine" | "leaving" | "unnamed" | "sibling" | "doubted" | "foreign";

const APPLY = "apply:";

/** The owner, and the stack, of what `bsd-ttys apply` takes for the inventory of this name. No Pulumi stack has a colon. */
export const applyOwner = (inventoryName = ""): string => APPLY + inventoryName;

export const isApply = (stack: string): boolean => stack.startsWith(APPLY);

export function describeStack(stack: string): string {
  if (!isApply(stack)) return `the stack ${stack}`;
  return `\`bsd-ttys apply\`, for ${stack === APPLY ? "an inventory with no `name`" : `the inventory ${stack.slice(APPLY.length)}`}`;
}

export function tenureOf(claim: Claim, request: Request): Tenure {
  if (claim.owner === request.owner) return "mine";
  const { inventory } = request;
  const isSameHost = inventory !== undefined && claim.inventory?.host === inventory.host;
  if (claim.stack !== request.stack) {
    if (request.mode === "compare" && request.doubted.includes(claim.stack)) return "doubted";
    // An inventory that moves to another stack takes along the lines that only its patterns reach.
    return isSameHost && request.allow?.includes("other-stack") ? "leaving" : "foreign";
  }

  const isOfInventory = isSameHost && (inventory.fleet ?? claim.inventory?.fleet) === claim.inventory?.fleet;
  if (claim.swept && (request.unmanaged ?? "keep") !== "keep") return "mine";
  if (request.mode === "single") {
    const { staying } = ofResource(request);
    return isOfInventory && staying && !staying.includes(claim.name) ? "leaving" : "sibling";
  }
  if (request.mode !== "file") return isOfInventory ? "mine" : "sibling";
  if (request.others.includes(claim.name)) return "sibling";
  return isOfInventory ? "mine" : "unnamed";
}
