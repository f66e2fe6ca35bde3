import { DIALECTS, type Dialect, TRAITS } from "../dialects";
import { nearest } from "../nearest";
import { nameProblem } from "../values";

/** Text is `al=guest`, a number `sp#9600`, `true` is `ht` and `false` is `ht@`. `""` removes the capability. */
export type Capabilities = Record<string, CapabilityValue>;
export type CapabilityValue = string | number | boolean;
/** Written as it stands, in gettytab's own escapes. `{ raw: "" }` is `im=`. */
export interface RawValue {
  raw: string;
}
export type DeclaredValue = CapabilityValue | RawValue;
export type DeclaredCapabilities = Record<string, DeclaredValue>;
export type CapabilityType = "text" | "number" | "flag";

const listed = (names: string): string[] => names.split(" ");

const BY_TYPE: Readonly<Record<CapabilityType, readonly string[]>> = {
  text: listed(
    "ac al b2 bk cl df ds er et ev fl he hn ic if iM im in kl lm ln Lo lo nx pc pp qu rp st su tc tt we xf xn",
  ),
  number: listed("bd c0 c1 c2 cd ct dc de f0 f1 f2 fd i0 i1 i2 is l0 l1 l2 nd o0 o1 o2 os pf rt sp td to"),
  flag: listed("ab ap cb ce ck co cs dx ec ep hc ht hw ig lc mb nc nl nn np op pe pl ps rw ub uc xc"),
};

/** Every capability that some system has. None has different types on different systems. */
export const CAPABILITY_TYPES: ReadonlyMap<string, CapabilityType> = new Map(
  Object.entries(BY_TYPE).flatMap(([type, names]) => names.map((name) => [name, type as CapabilityType] as const)),
);

const FREEBSD = "ac al ct dc de df hw ic if Lo nc pl pp rt";
const NETBSD = "al b2 cs if nn pp st";
const NOT_EVERYWHERE = new Set(listed(`${FREEBSD} ${NETBSD} iM`));
const DELAYS = "bd cb cd fd nd td";

interface GettyTraits {
  /** The capabilities beyond those that every system has. */
  readonly more: readonly string[];
  /** Those that stock files still carry, but that getty no longer acts on. */
  readonly ignored: readonly string[];
}

const traits = (more: string, ignored: string): GettyTraits => ({ more: listed(more), ignored: listed(ignored) });

/** From each system's gettytab(5), and the tables in its libexec/getty/init.c. */
const GETTY: Readonly<Record<Dialect, GettyTraits>> = {
  "43bsd": traits("", ""),
  "freebsd-legacy": traits(FREEBSD, `${DELAYS} f0 f1 f2`),
  freebsd: traits(`${FREEBSD} iM`, `${DELAYS} f0 f1 f2`),
  dragonfly: traits(FREEBSD, `${DELAYS} f0 f1 f2`),
  netbsd: traits(NETBSD, DELAYS),
  openbsd: traits("", `${DELAYS} f0 f1 f2 he`),
};

export function hasCapability(name: string, dialect: Dialect): boolean {
  return CAPABILITY_TYPES.has(name) && (!NOT_EVERYWHERE.has(name) || GETTY[dialect].more.includes(name));
}

export function isIgnored(name: string, dialect: Dialect): boolean {
  return GETTY[dialect].ignored.includes(name);
}

/** What people write who know what they want, but not its two letters. */
const MEANINGS: Readonly<Record<string, string>> = {
  autologin: "al",
  banner: "im",
  baud: "sp",
  issue: "if",
  login: "lo",
  prompt: "lm",
  speed: "sp",
  term: "tt",
  timeout: "to",
  user: "al",
};

/** With two letters nearly everything is one edit away, so a swap, a wrong case and a fitting type come first. */
export function capabilityHint(name: string, type: CapabilityType | undefined, dialect?: Dialect): string {
  const known = [...CAPABILITY_TYPES.keys()].filter((each) => !dialect || hasCapability(each, dialect));
  const fitting = known.filter((each) => type === undefined || CAPABILITY_TYPES.get(each) === type);
  const letters = (word: string): string => [...word.toLowerCase()].sort().join("");
  const meant = nearest(name, Object.keys(MEANINGS));
  const match =
    fitting.find((each) => letters(each) === letters(name)) ??
    known.find((each) => meant !== undefined && each === MEANINGS[meant]) ??
    nearest(
      name,
      fitting.filter((each) => each[0] === name[0]),
    ) ??
    nearest(name, fitting);
  return match === undefined ? " See gettytab(5)." : ` Did you mean \`${match}\`?`;
}

function typeOfValue(value: CapabilityValue): CapabilityType | undefined {
  if (value === false || value === "") return undefined;
  return value === true ? "flag" : typeof value === "number" ? "number" : "text";
}

export function classNameProblem(name: string): string | undefined {
  if (/[:|\\]/.test(name)) return "must not contain :, | or a backslash: give one name of the class";
  return /[*?[]/.test(name) ? "must name one class: patterns are for lines" : nameProblem(name);
}

/** getty keeps a number in a C long, which has 32 bits on some machines; the flag words use all of them. */
const LARGEST = 0xffffffff;

const EXPECTED: Readonly<Record<CapabilityType, string>> = {
  text: 'must be text, false to cancel it or "" to remove it.',
  number: `must be a whole number from 0 to ${LARGEST}, false to cancel it or "" to remove it.`,
  flag: 'must be true, false or "" to remove it.',
};

/**
 * Why a capability cannot be declared so, as the rest of a sentence that starts with its name. Without a dialect,
 * what any system has will do. The value is never repeated, as it may be a secret.
 */
export function capabilityProblem(name: string, value: unknown, dialect?: Dialect): string | undefined {
  // So that a misspelt capability can be taken out of a file.
  if (value === "" && /^\w+$/.test(name) && name !== "__proto__") return undefined;
  const given = ["string", "number", "boolean"].includes(typeof value) ? typeOfValue(value as CapabilityValue) : "text";
  const type = CAPABILITY_TYPES.get(name);
  if (!type) return `is not a capability of getty.${capabilityHint(name, given, dialect)}`;
  if (value === false) return undefined;
  if (dialect && !hasCapability(name, dialect)) return `is not a capability on ${missingOn(name, dialect)}`;

  if (isRaw(value) && type !== "flag") return rawProblem(name, type, value.raw);
  if (type === "flag") return value === true ? undefined : EXPECTED.flag;
  if (type === "number")
    return typeof value === "number" && Number.isInteger(value) && value >= 0 && value <= LARGEST
      ? undefined
      : EXPECTED.number;
  if (typeof value !== "string") return EXPECTED.text;
  if (/[\0\p{Cs}]/u.test(value)) return "must not contain a NUL or half a character.";
  const problem = name === "tc" ? inclusionProblem(value) : undefined;
  return problem && `${problem}.`;
}

export const isRaw = (value: unknown): value is RawValue =>
  typeof value === "object" && value !== null && typeof (value as RawValue).raw === "string";

/** As cgetnum(3) reads one to its end. */
export const NUMBER = /^(0[0-7]*|0x[\da-f]+|[1-9]\d*)$/i;

function rawProblem(name: string, type: CapabilityType, raw: string): string | undefined {
  if (type === "number") return NUMBER.test(raw) && Number(raw) <= LARGEST ? undefined : EXPECTED.number;
  if (name === "tc") return "must be the name of a class, which has no escapes and so no `raw`.";
  if (/^@|:|(?!\t)[\p{Cc}\p{Cs}]/u.test(raw))
    return "cannot be written as it stands. In `raw`, write a colon as \\072, a leading @ as \\100, and a control character as its escape.";
  return undefined;
}

/** Unlike other text, the name after `tc=` is taken as it stands, so that nothing in it can be escaped. */
function inclusionProblem(name: string): string | undefined {
  return /^@|[:\\\p{Cc}]/u.test(name) ? "must be the name of a class" : undefined;
}

/** The system that lacks a capability, and those that have it. */
export function missingOn(name: string, dialect: Dialect): string {
  const others = DIALECTS.filter((each) => each !== "freebsd-legacy" && hasCapability(name, each));
  return `${TRAITS[dialect].title}, only on ${others.map((each) => TRAITS[each].title).join(", ")}. Leave it out for this system.`;
}
