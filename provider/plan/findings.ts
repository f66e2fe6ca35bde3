import { ALLOW_VARIABLE, type GuardCode, type OBSTACLES, REFUSALS, WARNINGS } from "../declaration/guard-codes";
import { isOneOf } from "../format/values";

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
