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

export function isOneOf<T extends string>(choices: readonly T[], value: unknown): value is T {
  return (choices as readonly unknown[]).includes(value);
}
