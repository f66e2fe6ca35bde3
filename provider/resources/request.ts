import { labelOf, requestOptions } from "../host/hosts";
import type { ResourceRequest } from "../plan/request";
import type { Spec } from "./inputs";

export const FORGET_VARIABLE = "BSD_TTYS_FORGET";

/** The host as its user knows it. */
export function hostOf({ context, target }: Spec): string {
  return context.inventory?.host ?? labelOf(target);
}

/** Whether the user has said that the host is gone for good. */
export function isForgotten({ target, context }: Spec): boolean {
  const names = process.env[FORGET_VARIABLE]?.split(/[\s,]+/) ?? [];
  return [target.connection.host, labelOf(target), context.inventory?.host].some(
    (name) => name && names.includes(name),
  );
}

export function requestOf(spec: Spec, owner: string): ResourceRequest {
  const { target, entries, classes, unmanaged, context, secret } = spec;
  const { stack, inventory, others, goingOff, staying, requiredWords } = context;
  const fromProgram = { stack, inventory, goingOff, staying, requiredWords };
  const request = { owner, ...fromProgram, entries, classes, unmanaged, secret, ...requestOptions(target) };
  return others ? { ...request, mode: "file", others } : { ...request, mode: "single" };
}

/** Asks for nothing, and so gives back every line that the owner still holds. */
export function releaseOf({ target, classes, context, secret }: Spec, owner: string): ResourceRequest {
  return {
    mode: "single",
    owner,
    stack: context.stack,
    entries: new Map(),
    classes: classes && new Map(),
    secret,
    ...requestOptions(target),
  };
}
