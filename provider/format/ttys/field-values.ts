import { TtysError } from "../errors";
import { nearestHint } from "../nearest";
import { isOneOf, nameProblem, textProblem } from "../values";
import { FIELD_NAMES, FLAGS, STATUSES } from "./fields";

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
