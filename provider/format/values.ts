import { TtysError } from "./errors";
import { FIELD_NAMES, FLAGS, isOneOf, STATUSES } from "./fields";
import { nearestHint } from "./nearest";

/** Why `value` cannot stand on one line of a file, if it cannot. It is not quoted, as it may be a secret. */
export function textProblem(value: string): string | undefined {
  if (/[\r\n]/.test(value)) return "must not contain a newline";
  if (/(?!\t)[\p{Cc}\p{Cs}]/u.test(value)) return "must not contain a control character";
  return undefined;
}

export function nameProblem(name: string): string | undefined {
  if (name === "") return "must not be empty";
  if (/\s/.test(name) && !textProblem(name)) return "must not contain a blank";
  if (name.startsWith("#")) return "must not start with #: a commented-out line is not an entry";
  // Pulumi and JSON carry entries in plain objects, which would drop this key without a word.
  if (name === "__proto__") return "must not be __proto__";
  return textProblem(name);
}

export function commentProblem(comment: string): string | undefined {
  return textProblem(comment) ?? (/^[ \t]|[ \t]$/.test(comment) ? "must not start or end with a blank" : undefined);
}

export function unknownFieldHint(field: string, known: readonly string[]): string {
  if (field === "dialin") return " No system accepts `dialin`, whatever the manual says: write `dialup`.";
  if (field === "insecure") return " Write `secure: false`.";
  return nearestHint(field, known) || ` Use one of: ${known.join(", ")}.`;
}

function fieldProblem(field: string, value: unknown): string | undefined {
  if (!isOneOf(FIELD_NAMES, field)) return `is not a field.${unknownFieldHint(field, FIELD_NAMES).replace(/\.$/, "")}`;
  if (field === "status") return isOneOf(STATUSES, value) ? undefined : `must be one of ${STATUSES.join(", ")}`;
  if (isOneOf(FLAGS, field)) return typeof value === "boolean" ? undefined : "must be true or false";
  if (typeof value !== "string") return "must be text";
  return field === "comment" ? commentProblem(value) : textProblem(value);
}

export function requireValid(name: string, fields: object): void {
  const problems = [
    ["name", nameProblem(name)],
    ...Object.entries(fields).map(([field, value]) => [
      field,
      value === undefined ? value : fieldProblem(field, value),
    ]),
  ];
  const [field, problem] = problems.find(([, found]) => found) ?? [];
  if (problem) throw new TtysError("invalid-value", `\`${field}\` ${problem}${problem.endsWith("?") ? "" : "."}`);
}
