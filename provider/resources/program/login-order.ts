import type { Declaration } from "../../declaration/declaration";
import { argumentsOf } from "../../system/init";

/**
 * When a declaration is applied, among those of its host. A later stage waits for the earlier ones, so that a new login
 * is there before the `last-login` guard is asked to let the old one go. `destroy` takes the stages backwards.
 */
export const STAGES = ["gives-login", "runs-program", "gives-and-takes", "goes-off"] as const;
export type Stage = (typeof STAGES)[number];

/** Undefined for a declaration that can neither bring a login nor take one away: it waits for none, and none for it. */
export function stageOf({ status, absent, command }: Declaration): Stage | undefined {
  if (absent || status === "off") return "goes-off";
  if (command === undefined) return status && "gives-login";
  // Another program may replace a getty, as a kiosk does, or be a login itself, as xdm is.
  return argumentsOf(command)[0]?.endsWith("getty") ? "gives-login" : "runs-program";
}

/** For declarations that are applied in one write. */
export function stageOfAll(declarations: readonly Declaration[]): Stage | undefined {
  const stages = [...new Set(declarations.flatMap((declared) => stageOf(declared) ?? []))];
  if (stages.length < 2) return stages[0];
  return stages.includes("goes-off") ? "gives-and-takes" : "runs-program";
}
