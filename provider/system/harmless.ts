/**
 * What is known not to cost a login, and what a trial can show. Anything that is on neither list is taken to be
 * dangerous, and to look healthy all the same.
 */
import type { Dialect } from "../format/dialects";
import { type Capabilities, type CapabilityValue, isIgnored } from "../format/gettytab/capabilities";
import type { FieldName, Fields } from "../format/ttys/fields";

export const LOGIN = "/usr/bin/login";

/** `secure` is judged with the accounts, and `status` by whether the line runs. */
const HARMLESS_FIELDS: readonly FieldName[] = ["comment", "type", "secure", "status"];
const TRIABLE_FIELDS = ["command", "window", "local", "softcar", "dialup", "network", "class", "group"];

/** A file of banner text, and not a device that never ends. */
const isText = (path: CapabilityValue): boolean => /^(\/usr\/(local|pkg))?\/etc\/[\w.-]+$/.test(String(path));

/** The banner, the prompt and the terminal's type. */
const isHarmless = (key: string, value: CapabilityValue, dialect: Dialect): boolean =>
  ["im", "lm", "hn", "he", "df", "tt"].includes(key) || (key === "if" && isText(value)) || isIgnored(key, dialect);

/** Speed, parity and carrier, and then what only changes how things are shown. */
const TRIABLE_CAPABILITIES = "sp is os ap ep op np nc al nx ht nl ce ck pe co lc ub xc dx hc ig cl cs ev Lo".split(" ");
const EDITING_KEYS = "er kl in qu su ds we rp fl ln st et xn xf".split(" ");
/** Time enough to type a name. */
const SHORTEST_TIMEOUT = 15;

function isTriable(key: string, value: CapabilityValue): boolean {
  if (key === "to") return value === 0 || Number(value) >= SHORTEST_TIMEOUT;
  if (key === "lo") return value === LOGIN;
  // No name or password has such a character in it, and none ends with one.
  if (EDITING_KEYS.includes(key)) return /^(?![\r\n\t])\p{Cc}$/u.test(String(value));
  return TRIABLE_CAPABILITIES.includes(key);
}

type Part = readonly [string, CapabilityValue];

/** The fields of a line that a login may hang on. */
export function partsOfLine(fields: Fields): Part[] {
  const entries = Object.entries(fields) as [FieldName, CapabilityValue][];
  return entries.filter(([key, value]) => value && !HARMLESS_FIELDS.includes(key)).sort();
}

/** The capabilities of a class that a login may hang on. */
export function partsOfClass(capabilities: Capabilities, dialect: Dialect): Part[] {
  return Object.entries(capabilities).filter(([key, value]) => !isHarmless(key, value, dialect));
}

/** The parts with which getty looks healthy whether or not anyone can log in, such as flow control or a modem chat. */
export function untriableAmong(line: readonly Part[], classes: readonly Part[]): string[] {
  const parts = [
    ...line.filter(([key]) => !TRIABLE_FIELDS.includes(key)),
    ...classes.filter(([key, value]) => !isTriable(key, value)),
  ];
  return [...new Set(parts.map(([key]) => key))];
}
