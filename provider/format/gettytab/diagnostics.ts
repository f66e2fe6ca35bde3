import { type Diagnostic, error, type Problem, show, warning } from "../diagnostic";
import { type Dialect, TRAITS } from "../dialects";
import { conflictsIn, diagnoseMerge, hasMergeMarker, isInConflict } from "../merge-markers";
import { nearestHint } from "../nearest";
import { BYTE_ORDER_MARK, printable, type Raw, toText } from "../text";
import { CAPABILITY_TYPES, type CapabilityType, capabilityHint, hasCapability, missingOn } from "./capabilities";
import { type ClassEntry, dangles, type Field, isBlank, parseEntries } from "./entry";
import { type ClassFault, ClassTable } from "./table";

const TYPE_OF_MARK: Readonly<Record<string, CapabilityType>> = { "=": "text", "#": "number", "": "flag" };
const FORMS = { text: "=TEXT", number: "#NUMBER", flag: "" } as const;
/** Stock files have about a hundred names. Comparing every fault with every name of a huge one would take minutes. */
const MOST_COMPARED = 300;

export function diagnoseClasses(content: Raw, dialect: Dialect): Diagnostic[] {
  const table = new ClassTable(content, dialect);
  const firstUse = new Map<Raw, number>();
  const conflicts = conflictsIn(content);
  const ofEntries = parseEntries(content, dialect).flatMap((entry, index, entries): Diagnostic[] => {
    if (isInConflict(conflicts, entry)) return [];
    // The rest of a class that a carriage return has cut short is no fault of its own.
    if (entries[index - 1]?.body.endsWith("\\\r")) return [];
    const line = entry.number;
    const misread = damageOf(entry) ?? misreading(entry);
    if (misread) return [{ line, ...misread }];

    const twin = entry.names.find((name) => firstUse.has(name));
    const problems = [twin === undefined ? references(entry, table) : duplicate(twin, firstUse.get(twin))];
    for (const name of entry.names) if (!firstUse.has(name)) firstUse.set(name, line);
    return [...problems.flatMap((problem) => (problem ? [{ line, ...problem }] : [])), ...diagnoseFields(entry)];
  });
  return [...diagnoseMerge(content), ...ofEntries].sort((a, b) => a.line - b.line);
}

/** A fault that moves the end of an entry, so that no edit of it can be trusted. */
export function damageOf(entry: ClassEntry): Problem | undefined {
  const { title } = TRAITS[entry.dialect];
  if (entry.body.includes("\n") && hasMergeMarker(entry.body))
    return error(
      "unfinished-merge",
      "a marker of an unfinished merge cuts it short. Keep one side, and take every marker out.",
    );
  if (entry.name !== undefined && entry.body.endsWith("\\\r")) {
    return error(
      "carriage-return",
      `a carriage return follows the \\, so ${title} ends the class there. Save the file with LF line ends.`,
    );
  }
  if (entry.end === "" && /\r./s.test(entry.body))
    return error(
      "bare-carriage-return",
      `${title} misreads lines that end in CR alone as one line. Save the file with LF line ends.`,
    );
  if (entry.name === undefined || !dangles(entry)) return undefined;
  return error("dangling-backslash", `the file ends in a backslash, so ${title} drops this class. Remove the last \\.`);
}

function misreading(entry: ClassEntry): Problem | undefined {
  const { title } = TRAITS[entry.dialect];
  const { body, name } = entry;
  if (body.startsWith(BYTE_ORDER_MARK))
    return error(
      "byte-order-mark",
      `${title} misreads the byte order mark as part of a class's name. Save the file without one.`,
    );
  if (body.startsWith("#")) {
    const swallowed = /\n([^#\s:|][^:|\n]*)[:|]/.exec(body)?.[1];
    if (swallowed === undefined) return undefined;
    return error(
      "continued-comment",
      `the comment ends in a \\, so ${title} misreads the class ${show(swallowed)} as part of it. Remove the \\.`,
    );
  }
  if (isBlank(body) || /^[ \t]+#/.test(body)) return undefined;
  if (/^[ \t]*:/.test(body))
    return error(
      "broken-continuation",
      `these capabilities belong to no class, so ${title} ignores them. End the line before with a \\ and nothing after it.`,
    );
  if (/^[ \t]/.test(body))
    return error("stray-blank", `${title} misreads the blank at the start as part of the class's name. Remove it.`);
  if (name !== undefined && entry.unfinished)
    return error("no-final-newline", `the file ends without a newline, so ${title} drops this class. Add the newline.`);
  const padded = entry.names.find((each) => /^[ \t]|[ \t\r]$/.test(each));
  if (padded === undefined) return undefined;
  return error("stray-blank", `${title} misreads the blank in ${show(padded)} as part of the name. Remove it.`);
}

/** The rest of a sentence that starts with the class, without its remedy. */
export function describeFault(fault: Exclude<ClassFault, { kind: "missing" }>): string {
  return fault.kind === "loop"
    ? "includes itself through `tc=`, or goes more than 32 classes deep"
    : `includes \`${printable(fault.included)}\`, which the file does not have`;
}

/** Why a line cannot use a class, where the file lacks it. */
export function missingClass(name: string, table: ClassTable): string | undefined {
  if (table.faultOf(name)?.kind !== "missing") return undefined;
  return printable(`has no class \`${name}\`.${hintFor(name, table)}`);
}

const hintFor = (wanted: string, table: ClassTable): string =>
  printable(nearestHint(wanted, table.names.slice(0, MOST_COMPARED))) || " Correct the name, or add that class.";

function references({ name }: ClassEntry, table: ClassTable): Problem | undefined {
  if (name === undefined) return undefined;
  const fault = table.faultOf(toText(name));
  if (fault && fault.kind !== "missing") {
    const remedy = fault.kind === "loop" ? " Remove one `tc=`." : hintFor(fault.included, table);
    return error("broken-class", `${show(name)} ${describeFault(fault)}, so getty drops the whole class.${remedy}`);
  }
  const next = table.own(toText(name))?.nx;
  if (typeof next !== "string" || next === "" || table.faultOf(next)?.kind !== "missing") return undefined;
  return warning(
    "unknown-class",
    `after a break ${show(name)} goes on to \`${printable(next)}\`, which the file does not have.${hintFor(next, table)}`,
  );
}

function duplicate(name: Raw, first: number | undefined): Problem {
  return warning(
    "duplicate-name",
    `${show(name)} is also on line ${first}, and getty finds only that one. Remove or rename one, or declare \`unique: true\`.`,
  );
}

function diagnoseFields(entry: ClassEntry): Diagnostic[] {
  let commented: number | undefined;
  return entry.fields.flatMap((field): Diagnostic[] => {
    const line = entry.number + field.row;
    if (!field.looksCommentedOut) {
      const problem = fieldProblem(field, entry.dialect);
      return problem ? [{ line, ...problem }] : [];
    }
    if (commented === line || !CAPABILITY_TYPES.has(field.name)) return [];
    commented = line;
    const message = `inside a class a # starts no comment, so getty still reads ${show(field.name)}. Delete the line, or move it out of the class.`;
    return [{ line, ...error("comment-in-class", message) }];
  });
}

function fieldProblem({ name, mark, spelling }: Field, dialect: Dialect): Problem | undefined {
  const { title } = TRAITS[dialect];
  const type = CAPABILITY_TYPES.get(name);
  // The stock files have a form-feed delay under this name, which no getty has ever looked for.
  if (name === "ff" || /^[ \t]*(#|\\[ \t]*$)/.test(spelling)) return undefined;
  const bare = name.replace(/[ \t\r]|\xc2?\xa0/g, "");
  if (!type && CAPABILITY_TYPES.has(bare))
    return error(
      "stray-blank",
      `${title} ignores ${show(bare)}, as a blank touches its name. Put a colon right before and after each capability.`,
    );
  if (!type) {
    const hint = capabilityHint(toText(name), TYPE_OF_MARK[mark], dialect);
    return warning("unknown-capability", `getty has no capability ${show(name)}, and ignores it.${hint}`);
  }
  if (mark === "@") return undefined;
  if (!hasCapability(name, dialect))
    return warning("unknown-capability", `${show(name)} is not a capability on ${missingOn(name, dialect)}`);
  if (TYPE_OF_MARK[mark] !== type)
    return error(
      "wrong-type",
      `${title} ignores ${show(name + mark)}, which has the wrong type. Write \`${name}${FORMS[type]}\`.`,
    );
  if (type === "number" && !/^#(0[0-7]*|0x[\da-f]+|[1-9]\d*|@)[ \t\r]*$/i.test(spelling.slice(name.length)))
    return error(
      "bad-number",
      `${title} reads ${show(spelling)} only as far as its digits go. Write a whole number; one that starts with 0 is octal.`,
    );
  return undefined;
}
