import { declarationFor, type Pattern, patternsIn } from "../declaration/patterns";
import { TRAITS } from "../format/dialects";
import { toRaw } from "../format/text";
import { commentedOut, type Line, parseLine } from "../format/ttys/line";
import { isInactivePty, isPattern, matchableName } from "../format/ttys/patterns";
import type { Finding } from "./findings";
import type { Claim } from "./record";
import type { Request } from "./request";
import type { Situation } from "./situation";
import type { Declared } from "./subjects/subject";
import { tenureOf } from "./tenure";

/** A request in terms of the lines or classes that this file has. */
export interface Expansion {
  /** What is asked of each, with the patterns merged in. Optional lines that are missing are left out. */
  readonly declared: ReadonlyMap<string, Declared>;
  /** The optional names and patterns that found nothing. */
  readonly skipped: readonly string[];
  readonly findings: readonly Finding[];
  /** A line that a pattern of another resource matches too. */
  readonly contested?: string;
  /** Whether another resource of the program declares the line, by name or by pattern. */
  isAnothers(name: string): boolean;
}

/**
 * `claims` may hold more than the host's record does, where a resource's state has made up for a lost one.
 * `named` are the keys of the requests that are planned with this one.
 */
export function expand(
  situation: Situation,
  request: Request,
  claims: readonly Claim[] = situation.ledger.claims,
  named: ReadonlySet<string> = new Set(),
): Expansion {
  const others = othersOf(request);
  const plain = { skipped: [], findings: [], isAnothers: (name: string): boolean => others.has(name) };
  if (request.classes) {
    const classes = [...request.classes].map(([name, { absent, unique, capabilities = {} }]): [string, Declared] => [
      name,
      { capabilities: { ...capabilities }, ...(absent && { absent }), ...(unique && { unique }) },
    ]);
    return { ...plain, declared: new Map(classes) };
  }
  const hangsOnFile = [...request.entries].some(([key, { optional }]) => optional !== undefined || isPattern(key));
  if (!hangsOnFile && ![...others].some(isPattern)) return { ...plain, declared: request.entries };
  return expandLines(situation, request, new Map(claims.map((claim) => [claim.name, claim])), named);
}

function expandLines(
  situation: Situation,
  request: Request,
  claims: ReadonlyMap<string, Claim>,
  named: ReadonlySet<string>,
): Expansion {
  const present = new Set(situation.lines.map((line) => line.name));
  const original = originalLines(situation, claims);
  const exists = (name: string): boolean => present.has(toRaw(name)) || original.has(name);
  const others = othersOf(request);
  const patterns = patternsIn(request.entries, exists);
  const theirs = patternsIn(
    [...others].map((key) => [key, {}] as const),
    exists,
  );
  const matchable = new Set([...original].flatMap(([name, line]) => (isInactivePty(line) ? [] : [name])));
  const isMatched = (name: string, by: readonly Pattern[]): boolean =>
    matchable.has(name) && by.some(({ matches }) => matches(name));

  const declared = new Map<string, Declared>();
  const skipped: string[] = [];
  for (const [name, { optional, ...own }] of request.entries) {
    if (patterns.some(({ key }) => key === name)) continue;
    if (optional && !own.absent && !exists(name)) skipped.push(name);
    else declared.set(name, declarationFor(name, own, patterns) ?? own);
  }

  let contested: string | undefined;
  for (const name of matchable) {
    const asked =
      declared.has(name) || others.has(name) || named.has(name) ? undefined : declarationFor(name, undefined, patterns);
    if (!asked || !isFreeFor(request, claims.get(name))) continue;
    if (isMatched(name, theirs)) contested ??= name;
    declared.set(name, asked);
  }

  const byName = [...declared.keys(), ...[...others].filter((key) => !isPattern(key))];
  const idle = patterns.filter(({ matches }) => ![...matchable, ...byName].some(matches));
  return {
    declared,
    skipped: [...skipped, ...idle.filter((pattern) => pattern.declared.optional).map(({ key }) => key)],
    findings: idle
      .filter((pattern) => !pattern.declared.optional)
      .map((pattern) => noMatch(pattern, situation, original)),
    contested,
    isAnothers: (name) => others.has(name) || isMatched(name, theirs),
  };
}

/**
 * The lines that the file would have without any declaration. Patterns go by these, so that one which removes a line
 * goes on matching it, and none keeps alive a line that was added by a declaration that has gone.
 */
function originalLines({ lines, dialect }: Situation, claims: ReadonlyMap<string, Claim>): Map<string, Line> {
  const found = new Map<string, Line>();
  for (const line of lines) {
    const name = matchableName(line);
    if (name !== undefined && !found.has(name)) found.set(name, line);
  }
  for (const { name, declared, original } of claims.values()) {
    if (original === null && !declared.absent) found.delete(name);
    else if (original !== null && (declared.absent || found.has(name)))
      found.set(name, parseLine(original, TRAITS[dialect], 0));
  }
  return found;
}

function isFreeFor(request: Request, claim: Claim | undefined): boolean {
  return !claim || ["mine", "leaving", "unnamed"].includes(tenureOf(claim, request));
}

const othersOf = (request: Request): Set<string> => new Set(request.mode === "file" ? request.others : []);

function noMatch({ key, matches }: Pattern, { lines }: Situation, original: ReadonlyMap<string, Line>): Finding {
  const commented = commentedOut(lines).find((line) => matches(matchableName(line) ?? ""));
  let cause = "";
  if ([...original.keys()].some(matches)) cause = " but inactive pty lines, which patterns pass over";
  else if (commented) cause = ` (line ${commented.number} would match, but is commented out)`;
  return {
    code: "no-match",
    message: `the pattern \`${key}\` matches no line${cause}, and so does nothing. Correct it, or declare \`optional: true\`.`,
  };
}
