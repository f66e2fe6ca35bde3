/** The FIELD=VALUE words of `set`. */
import { CAPABILITY_TYPES, type RawValue } from "../format/gettytab/capabilities";
import { FLAGS, STATUSES } from "../format/ttys/fields";
import { isOneOf } from "../format/values";
import { usage } from "./arguments";

export type Assignments = Readonly<Record<string, string | RawValue>>;

const RAW = ".raw";

export function assignmentsIn(words: readonly string[]): Assignments {
  const given = new Map<string, string | RawValue>();
  for (const word of words) {
    const at = word.indexOf("=");
    if (at < 1) {
      const meant = asAssignment(word);
      throw usage(
        "set",
        `\`${word}\` is not FIELD=VALUE. ${meant ? `Write \`${meant}\`.` : "Quote a value that has blanks."}`,
      );
    }
    const [key, value] = [word.slice(0, at), word.slice(at + 1)];
    const field = key.endsWith(RAW) ? key.slice(0, -RAW.length) : key;
    if (given.has(field)) throw usage("set", `\`${field}\` is given twice.`);
    given.set(field, field === key ? value : { raw: value });
  }
  return Object.fromEntries(given);
}

/** What a word means that is spelt as it would be in the file. */
function asAssignment(word: string): string | undefined {
  if (isOneOf(STATUSES, word)) return `status=${word}`;
  if (word === "insecure") return "secure=false";
  if (isOneOf([...FLAGS, "absent", "optional", "unique"], word)) return `${word}=true`;
  const [, name = "", cancels, number] = /^(\w+)(?:(@)|#(\w+))?$/.exec(word) ?? [];
  const type = CAPABILITY_TYPES.get(name);
  return type && `${name}=${cancels ? "false" : (number ?? { flag: "true", number: "NUMBER", text: "TEXT" }[type])}`;
}

/** The two ways to give a capability control characters: the shell's escapes, and gettytab's. */
export function inShell(name: string, meant: string, raw: string): string {
  const octal = (character: string): string => `\\${character.charCodeAt(0).toString(8).padStart(3, "0")}`;
  const escaped = meant.replace(
    /[\\']|[^ -~\u0080-\uffff]/g,
    (each) => ({ "\r": "\\r", "\n": "\\n" })[each] ?? octal(each),
  );
  return `${name}=$'${escaped}' or '${name}${RAW}=${raw.replaceAll("'", "'\\''")}'`;
}
