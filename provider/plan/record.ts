import { createHash } from "node:crypto";
import { isDeepStrictEqual } from "node:util";
import * as z from "zod";
import type { ClassDeclaration, Declaration } from "../declaration/declaration";
import { declarationShape, EXACT } from "../declaration/schema";
import { TtysError } from "../format/errors";
import { isRaw } from "../format/gettytab/capabilities";
import type { Duplicate, Place } from "../format/slots";
import type { Raw } from "../format/text";
import { type Trial, trialSchema } from "./trial";

/** Version 2 adds claims on classes, and 3 duplicates and raw values. A record is written in the oldest that holds it. */
const RECORD_VERSION = 3;

/** The host of an inventory that a declaration came from. */
export interface InventorySource {
  fleet?: string;
  host: string;
}

/** Who manages a line or a class, and what it takes to give it back. */
export interface Claim {
  name: string;
  /** The resource's id. */
  owner: string;
  stack: string;
  inventory?: InventorySource;
  /** With the patterns merged in. A claim on a class always has `capabilities`. */
  declared: Declaration & ClassDeclaration;
  /** Made by `unmanaged`, and not by naming the line. */
  swept?: boolean;
  /** The resource whose `unmanaged` takes the line when it is given back. */
  heir?: { owner: string; unmanaged: "off" | "remove" };
  /** The declaration is a Pulumi secret, so previews do not show the line. */
  secret?: boolean;
  /** The line as it would stand without the declaration; null if there would be none. */
  original: Raw | null;
  /** The line as the declaration left it. */
  written: Raw | null;
  place?: Place;
  /** What `unique` has removed. They come back with the line. */
  duplicates?: Duplicate[];
}

export function needsFormat3({ duplicates, declared }: Claim): boolean {
  return duplicates !== undefined || Object.values(declared.capabilities ?? {}).some(isRaw);
}

export interface Ledger {
  claims: Claim[];
  /** The file's last line, if it had no newline until an edit needed one. */
  unterminated?: Raw;
}

/** What must follow a write. */
export interface FollowUp {
  reload: boolean;
  ttyflags: string[];
  restart: string[];
}

export const NOTHING_OWED: FollowUp = { reload: false, ttyflags: [], restart: [] };

export function isOwed(followUp: FollowUp): boolean {
  return followUp.reload || followUp.ttyflags.length > 0 || followUp.restart.length > 0;
}

/** The names of the lines or classes that hold a secret. */
export function secretsIn(ledger: Ledger | undefined): Set<string> {
  return new Set(ledger?.claims.flatMap(({ name, secret }) => (secret ? name : [])));
}

export function isSameLedger(a: Ledger, b: Ledger): boolean {
  return a.unterminated === b.unterminated && isDeepStrictEqual(a.claims, b.claims);
}

const capabilities = z.record(
  z.string(),
  z.union([z.string(), z.number(), z.boolean(), z.object({ raw: z.string() })]),
);
const place = z.object({ index: z.int().min(0), above: z.string().nullable() });

const claim = z.object({
  name: z.string(),
  owner: z.string(),
  stack: z.string(),
  inventory: z.object({ fleet: z.string().optional(), host: z.string() }).optional(),
  declared: z.object({ ...declarationShape(EXACT), capabilities: capabilities.optional() }),
  swept: z.boolean().optional(),
  heir: z.object({ owner: z.string(), unmanaged: z.enum(["off", "remove"]) }).optional(),
  secret: z.boolean().optional(),
  original: z.string().nullable(),
  written: z.string().nullable(),
  place: place.optional(),
  duplicates: z.array(z.object({ text: z.string(), place })).optional(),
});

const versioned = z.object({ version: z.number() });

const stored = z.object({
  claims: z.array(claim),
  unterminated: z.string().optional(),
  owed: z.object({ reload: z.boolean(), ttyflags: z.array(z.string()), restart: z.array(z.string()) }),
  previous: z.object({ sha256: z.string(), added: z.array(z.string()), replaced: z.array(claim) }).optional(),
  // Earlier releases pass over these two, and nothing is lost without them.
  written: z
    .object({ sha256: z.string(), outdated: z.array(z.number()).optional() })
    .optional()
    .catch(undefined),
  trial: trialSchema
    .extend({ undoSum: z.string().regex(/^\d+ \d+$/) })
    .optional()
    .catch(undefined),
});

const sha256 = (content: Raw): string => createHash("sha256").update(content, "latin1").digest("hex");

/** A trial that was cut off. `undoSum` is the cksum of the file that an undo puts back. */
export type OwedTrial = Trial & { readonly undoSum: string };

/** What a record says of the write that it came with. */
export interface Written {
  readonly content: Raw;
  /** The processes that still go by an earlier text. Undefined if that is not known, or init has not read this one. */
  readonly outdated?: readonly number[];
  readonly trial?: OwedTrial;
}

/**
 * The record goes to the host before the file does, so that an original is never lost. It therefore carries
 * the claims that it replaces, which hold again if the transaction turns out to have died in between.
 */
export function encodeRecord(
  ledger: Ledger,
  owed: FollowUp,
  replacing?: { content: Raw; ledger: Ledger },
  write?: Written,
): string {
  const current = new Map(ledger.claims.map((each) => [each.name, each]));
  const earlier = new Set(replacing?.ledger.claims.map((each) => each.name));
  const previous = replacing && {
    sha256: sha256(replacing.content),
    added: ledger.claims.map((each) => each.name).filter((name) => !earlier.has(name)),
    replaced: replacing.ledger.claims.filter((each) => !isDeepStrictEqual(each, current.get(each.name))),
  };
  const claims = [...ledger.claims, ...(previous?.replaced ?? [])];
  const written = write &&
    (write.outdated ?? write.trial) && { sha256: sha256(write.content), outdated: write.outdated };
  const version = claims.some(needsFormat3) ? 3 : claims.some((each) => each.declared.capabilities) ? 2 : 1;
  return `${JSON.stringify({ version, ...ledger, owed, previous, written, trial: write?.trial })}\n`;
}

/** A record that is missing or damaged reads as empty, which will do for a resource: it has its claims in state too. */
export function decodeRecord(
  text: string,
  unfinished: boolean,
  content: Raw,
): { ledger: Ledger; owed: FollowUp; trial?: OwedTrial; isDamaged?: true } {
  const json = parseJson(text);
  const version = versioned.safeParse(json).data?.version ?? 0;
  if (version > RECORD_VERSION) {
    throw new TtysError(
      "newer-format",
      `the record under /var/db/bsd-ttys has format ${version}, and this release reads up to ${RECORD_VERSION}. Upgrade pulumi-bsd-ttys.`,
    );
  }
  const record = stored.safeParse(json).data;
  if (!record) return { ledger: { claims: [] }, owed: { ...NOTHING_OWED, reload: unfinished }, isDamaged: true };

  const { owed, previous, written, trial, ...ledger } = record;
  if (!unfinished) return { ledger, owed: NOTHING_OWED };
  if (previous?.sha256 === sha256(content)) {
    const undone = new Set([...previous.added, ...previous.replaced.map((each) => each.name)]);
    ledger.claims = [...ledger.claims.filter((each) => !undone.has(each.name)), ...previous.replaced];
  }
  // Someone who has edited the file since has taken it over.
  const isOurs = [previous, written].some((side) => side?.sha256 === sha256(content));
  return { ledger, owed, ...(trial && isOurs && { trial }) };
}

/** The claims of a record that is only consulted, whatever state it is in. */
export function claimsIn(text: string): Ledger | undefined {
  return stored.pick({ claims: true }).safeParse(parseJson(text)).data;
}

/** The processes that go by an earlier text than `content`, if the record's own write made the file so. */
export function outdatedIn(text: string, content: Raw): readonly number[] | undefined {
  const written = stored.pick({ written: true }).safeParse(parseJson(text)).data?.written;
  return written && written.sha256 === sha256(content) ? written.outdated : undefined;
}

export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
