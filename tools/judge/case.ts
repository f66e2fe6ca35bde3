import { readFileSync } from "node:fs";
import { z } from "zod";
import type { FlatClass } from "../../provider/declaration/classes";
import type { Declaration } from "../../provider/declaration/declaration";
import type { InventoryLayer } from "../../provider/inventory/schema";

export const FORMS = ["per-line", "per-host"] as const;
export type Form = (typeof FORMS)[number];

/** Changes to the two files, spelt as in an inventory, but by name only. */
export interface Edit {
  ttys?: Record<string, Declaration>;
  gettytab?: Record<string, FlatClass>;
}

export interface HandEdit extends Edit {
  /** Before the gettys that now run were started, or some seconds after. */
  when: "before" | "after";
  reloaded: boolean;
}

/** The host as the first `up` finds it. `ttys` and `gettytab` are how the files that it booted with differ from its own. */
export interface Start extends Edit {
  /** Whether the second account has its password. */
  account?: boolean;
  edits?: HandEdit[];
  /** The port, from 0, on which someone left jobs, one of them with nohup, and logged out. */
  job?: number;
  /** The port on which someone stays logged in until the first step has ended. */
  session?: number;
  /** The port on which someone mistyped a password and walked away. */
  mistyped?: number;
  /** Every getty has run long enough that init would not throttle its successor. Otherwise they are seconds old. */
  aged?: boolean;
  /** A hand edit that was never reloaded breaks the last login, so only the login that runs can be asked for. */
  doomed?: boolean;
}

export interface Step {
  /** The host's part of the inventory. A step without one is `destroy`. */
  up?: Omit<InventoryLayer, "connection" | "root" | "path">;
  destroy?: true;
  /** The host reboots just after the write, and the same `up` is then run again. */
  reboot?: boolean;
  /** How the step may end: `passed`, `undone`, `refused`, `refused CODE` or `error`. Default: in any way. */
  expect?: string[];
}

/** Plain data, so that one that fails can be printed, and run again from a file or a test. */
export interface Case {
  title?: string;
  form: Form;
  start: Start;
  steps: Step[];
  /** The last login is tried after a real boot. */
  reboot?: boolean;
}

// What is in a declaration is for the product to check.
const map = z.record(z.string(), z.looseObject({})).optional();
const [port, flag] = [z.int().min(0).optional(), z.boolean().optional()];
const edit = { ttys: map, gettytab: map };
const handEdit = z.strictObject({ ...edit, when: z.enum(["before", "after"]), reloaded: z.boolean() });
const expect = z.array(z.string()).optional();
const written = z.strictObject({
  title: z.string().optional(),
  form: z.enum(FORMS).optional(),
  start: z.strictObject({
    ...edit,
    account: flag,
    edits: z.array(handEdit).optional(),
    job: port,
    session: port,
    mistyped: port,
    aged: flag,
    doomed: flag,
  }),
  steps: z.array(
    z.union([
      z.strictObject({ up: z.looseObject({}), reboot: flag, expect }),
      z.strictObject({ destroy: z.literal(true), expect }),
    ]),
  ),
  reboot: flag,
});

/** A JSON list of cases, or one case. One that names no form is run in both. */
export function readCases(path: string): Case[] {
  const { data, error } = z.array(written).safeParse([JSON.parse(readFileSync(path, "utf8"))].flat());
  if (error) throw new Error(`${path}:\n${z.prettifyError(error)}`);
  return data.flatMap((each) => (each.form ? [each.form] : FORMS).map((form) => ({ ...each, form }) as Case));
}

export function withLastLoginAllowed(given: Case): Case {
  const steps = given.steps.map(({ expect: _, ...step }): Step => {
    return step.up ? { ...step, up: { ...step.up, allow: [...(step.up.allow ?? []), "last-login"] } } : step;
  });
  return { ...given, steps };
}
