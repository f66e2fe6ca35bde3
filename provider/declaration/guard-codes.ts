/** Guards that stop a change unless `allow` names them. */
export const REFUSALS = [
  "last-login",
  "active-session",
  "missing-program",
  "relative-program",
  "unknown-class",
  "broken-class",
  "getty-arguments",
  "class-database",
  "missing-device",
  "console-removed",
  "root-locked",
  "other-stack",
] as const;

/** Guards that only speak, and that `allow` silences. */
export const WARNINGS = [
  "autologin",
  "console-login",
  "line-settings",
  "unseen-accounts",
  "unseen-processes",
  "root-password-empty",
  "same-terminal",
  "not-restarted",
  "not-verified",
  "duplicate-name",
  "unfinished-merge",
  "literal-escape",
  "utmp-slots",
  "appliance",
  "dragonfly-idle",
  "not-bsd",
  "low-space",
  "no-match",
  "no-effect",
] as const;

/** States of the host in which the change cannot work, so that nothing passes them. */
export const OBSTACLES = ["jailed", "immutable", "read-only", "disk-full", "not-root"] as const;

export const GUARD_CODES = [...REFUSALS, ...WARNINGS] as const;
export const ALLOW_VARIABLE = "BSD_TTYS_ALLOW";

/** A guard that `allow` can name. */
export type GuardCode = (typeof GUARD_CODES)[number];
