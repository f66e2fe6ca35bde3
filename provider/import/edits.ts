import type { Declaration } from "../declaration/declaration";
import { TRAITS } from "../format/dialects";
import { printable, toText } from "../format/text";
import { differences, type Fields, mapText, namesIn, pickFields } from "../format/ttys/fields";
import { fieldsAsRead, parseLine } from "../format/ttys/line";
import { isPattern } from "../format/ttys/patterns";
import type { ResolvedHost } from "../inventory/resolve";
import { sweepOf } from "../plan/draft";
import type { Claim } from "../plan/record";
import type { Situation } from "../plan/situation";
import type { Observed } from "./observe";
import { declaredOn } from "./own-lines";

/** One line as the last `up` left it, as it is now, and as it is declared. Undefined: there is no such line. */
interface Versions {
  readonly left: Fields | undefined;
  readonly actual: Fields | undefined;
  readonly declared: Declaration;
  /** What the last `up` was asked. */
  readonly applied: Declaration;
}

/** What to take in: the line as it should be declared, its removal, or nothing. */
interface Verdict {
  readonly take?: Fields | "removal";
  /** What was changed both by hand and in the inventory. */
  readonly clashes: readonly string[];
}

/**
 * Narrows what was observed to the edits made since the last `up`, which the host's record shows.
 * All else is passed off as being what is declared, so that changes which are not yet applied stay.
 */
export function onlyEdits(
  observed: Observed,
  { ledger: { claims } }: Situation,
  { entries, unmanaged = "keep" }: Pick<ResolvedHost, "entries" | "unmanaged">,
): Observed {
  const declaredFor = declaredOn(entries, observed);
  const lines = new Map<string, Fields>();
  const skipped = new Set([
    ...observed.lines.keys(),
    ...observed.skipped,
    ...[...entries.keys()].filter((key) => !isPattern(key)),
  ]);
  const notes = [...observed.notes];
  if (claims.length === 0 && entries.size > 0)
    notes.push(
      "it has no record of an `up`, so nothing is taken for an edit. Run `pulumi up` or `bsd-ttys apply`, or leave out --edits.",
    );

  for (const claim of claims) {
    const { name } = claim;
    const declared = declaredFor(name) ?? (claim.swept ? sweepOf({ unmanaged }) : undefined);
    if (!declared || claim.secret || observed.skipped.has(name)) continue;
    const actual = observed.lines.get(name);
    // A pattern asks nothing of a line that has gone.
    if (!actual && !entries.has(name)) continue;
    const { take, clashes } = judge({ left: fieldsLeft(claim, observed), actual, declared, applied: claim.declared });
    if (take) skipped.delete(name);
    if (take && take !== "removal") lines.set(name, take);
    if (clashes.length > 0) notes.push(clashNote(name, clashes));
  }
  return { ...observed, lines, skipped, notes, gettytab: undefined };
}

export function clashNote(name: string, clashes: readonly string[]): string {
  return printable(
    `${name}: ${clashes.join(", ")} changed both on the host and in the inventory. The inventory stays, and the next \`up\` undoes the edit.`,
  );
}

function fieldsLeft({ written }: Claim, { dialect }: Observed): Fields | undefined {
  if (written === null) return undefined;
  const fields = fieldsAsRead(parseLine(written.endsWith("\n") ? written : `${written}\n`, TRAITS[dialect], 0));
  return fields && mapText(fields, toText);
}

function judge({ left, actual, declared, applied }: Versions): Verdict {
  if (!left) return { take: declared.absent ? actual : undefined, clashes: [] };
  const dropped = namesIn(applied).filter((field) => declared[field] === undefined);
  const pending = [...differences(declared, left), ...dropped];
  if (!actual) {
    if (declared.absent || declared.optional) return { clashes: [] };
    return differences(declared, left).length > 0 ? { clashes: ["the line"] } : { take: "removal", clashes: [] };
  }
  const edited = differences(actual, left);
  if (declared.absent) return { clashes: edited.length > 0 ? ["the line"] : [] };

  const free = edited.filter((field) => !pending.includes(field));
  return {
    take: free.length > 0 ? { ...pickFields(declared, namesIn(declared)), ...pickFields(actual, free) } : undefined,
    clashes: differences(pickFields(declared, edited), actual).filter((field) => pending.includes(field)),
  };
}
