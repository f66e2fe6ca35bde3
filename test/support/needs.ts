import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, inject } from "vitest";
import { REFERENCE } from "./paths";

export const has = (need) => !inject("obstacles")[need];

/** A `describe` that is skipped on a machine without "engine", "openssh" or "reference". CI counts a skip as a failure. */
export const needing = (...needs) => describe.skipIf(!needs.every(has));

export const reference = (...path) => readFileSync(join(REFERENCE, ...path));

export const listReference = (...path) => (has("reference") ? readdirSync(join(REFERENCE, ...path)) : []);
