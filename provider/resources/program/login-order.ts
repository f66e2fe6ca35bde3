import type { Declaration } from "../../declaration/declaration";
import { FIELD_NAMES, namesIn, pickFields } from "../../format/ttys/fields";
import { partsOfLine, untriableAmong } from "../../system/harmless";
import { argumentsOf } from "../../system/init";

/**
 * When a declaration is applied, among those of its host. A later stage waits for the earlier ones, so that a new login
 * is there before the `last-login` guard is asked to let the old one go. `destroy` takes the stages backwards.
 */
export const STAGES = ["gives-login", "may-take-login", "gives-and-takes", "goes-off"] as const;
export type Stage = (typeof STAGES)[number];

/** Undefined for a declaration that can neither bring a login nor take one away: it waits for none, and none for it. */
export function stageOf(declared: Declaration): Stage | undefined {
  const { status, absent, command, secure } = declared;
  if (absent || status === "off") return "goes-off";
  // Another program may replace a getty, as a kiosk does, or be a login itself, as xdm is.
  const isOtherProgram = command !== undefined && !argumentsOf(command)[0]?.endsWith("getty");
  if (
    isOtherProgram ||
    secure === false ||
    untriableAmong(partsOfLine(pickFields(declared, FIELD_NAMES)), []).length > 0
  )
    return "may-take-login";
  if (status || command || secure) return "gives-login";
  return namesIn(declared).some((field) => field !== "comment" && field !== "type") ? "may-take-login" : undefined;
}

/** For declarations that are applied in one write. */
export function stageOfAll(declarations: readonly Declaration[]): Stage | undefined {
  const stages = [...new Set(declarations.flatMap((declared) => stageOf(declared) ?? []))];
  if (stages.length < 2) return stages[0];
  return stages.includes("goes-off") ? "gives-and-takes" : "may-take-login";
}
