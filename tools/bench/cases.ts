import { ansible, bsdTtys, firstUp, floor, pyinfra } from "./contenders";
import type { Case } from "./measure";

const on =
  (fleet: Case["fleet"], common: Partial<Case> = {}) =>
  (name: string, contender: Case["contender"], work: Case["work"], more: Partial<Case> = {}): Case => ({
    name,
    contender,
    work,
    fleet,
    ...common,
    ...more,
  });

const ROUND_TRIP_MS = 100;
/** The round trips that no provider can avoid: a read and a write, and for a host the login too. */
const [LINE_WAIT_MS, HOST_WAIT_MS] = [2 * ROUND_TRIP_MS, 10 * ROUND_TRIP_MS];

const [near, far] = [on("openssh"), on("openssh", { delayMs: ROUND_TRIP_MS })];
const apply = bsdTtys("apply", "--yes");

/** Each case is named by the key that the targets and the command line use. */
export const CASES: Readonly<Record<string, Case>> = {
  hostFloor: near("Engine floor, per-host", floor("per-host"), "idle"),
  host: near("`up`, per-host", firstUp("per-host"), "reloads"),
  lineFloor: near("Engine floor, per-line", floor("per-line"), "idle"),
  line: near("`up`, per-line", firstUp("per-line"), "reloads"),
  apply: near("`apply`", apply, "reloads"),
  pyinfra: near("pyinfra", pyinfra, "reloads"),
  ansible: near("Ansible, one run", ansible, "reloads", { once: true }),
  diff: near("`diff`", bsdTtys("diff"), "idle"),
  pyinfraIdle: near("pyinfra, no change", pyinfra, "idle"),
  hostWaitingFloor: near("Waiting floor, per-host", floor("per-host", HOST_WAIT_MS), "idle"),
  hostFar: far("+100 ms: `up`, per-host", firstUp("per-host"), "reloads"),
  lineWaitingFloor: near("Waiting floor, per-line", floor("per-line", LINE_WAIT_MS), "idle"),
  lineFar: far("+100 ms: `up`, per-line", firstUp("per-line"), "reloads"),
  applyFar: far("+100 ms: `apply`", apply, "reloads"),
  pyinfraFar: far("+100 ms: pyinfra", pyinfra, "reloads"),
  floor200: on(200)("200 hosts: engine floor", floor("per-host"), "idle"),
  host200: on(200)("200 hosts: `up`, per-host", firstUp("per-host"), "changes"),
  apply100: on(100)("100 hosts: `apply`", apply, "changes"),
  apply1000: on(1000)("1,000 hosts: `apply`", apply, "changes"),
};
