import { labelOf, requestOptions } from "../host/hosts";
import type { Request } from "../plan/situation";
import type { Spec } from "./inputs";

/** The host as its user knows it. */
export function hostOf({ context, target }: Spec): string {
  return context.inventory?.host ?? labelOf(target);
}

export function requestOf({ target, entries, unmanaged, context, secret }: Spec, owner: string): Request {
  const { stack, inventory, others, goingOff, requiredWords } = context;
  const fromProgram = { stack, inventory, others, goingOff, requiredWords };
  return { owner, ...fromProgram, entries, unmanaged, secret, ...requestOptions(target) };
}

/** Asks for nothing, and so gives back every line that the owner still holds. */
export function releaseOf({ target, context }: Spec, owner: string): Request {
  return { owner, stack: context.stack, entries: new Map(), ...requestOptions(target) };
}
