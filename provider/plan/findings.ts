import { ALLOW_VARIABLE, type GuardCode, type OBSTACLES, REFUSALS, WARNINGS } from "../declaration/guard-codes";
import { isOneOf } from "../format/values";
import type { Change } from "../system/change";

export interface Finding {
  readonly code: GuardCode | (typeof OBSTACLES)[number];
  /** The problem, then the remedy. */
  readonly message: string;
}

export function blocks(finding: Finding): boolean {
  return !isOneOf(WARNINGS, finding.code);
}

export function describeFinding({ code, message }: Finding): string {
  const override = isOneOf(REFUSALS, code)
    ? ` To go ahead anyway, add "${code}" to \`allow\`, or for one run or a delete set ${ALLOW_VARIABLE}=${code}.`
    : "";
  return `[${code}] ${message}${override}`;
}

/** A request's changes with the precautions that go with them, and what the guards say of them. */
export interface Guarded {
  readonly changes: readonly Change[];
  readonly findings: readonly Finding[];
  /** For classes: the active lines that they reach. */
  readonly users: readonly string[];
}
