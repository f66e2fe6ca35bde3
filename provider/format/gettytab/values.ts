import { printable, type Raw, toRaw, toText } from "../text";
import { CAPABILITY_TYPES, type CapabilityValue, type DeclaredValue, isRaw } from "./capabilities";

const LETTERS: Readonly<Record<string, string>> = { b: "\b", t: "\t", n: "\n", f: "\f", r: "\r", e: "\x1b", c: ":" };

/** As cgetstr(3) decodes it, up to the NUL at which getty's C strings end. Only FreeBSD's family takes `^?` for DEL. */
export function readText(spelling: Raw, knowsDelete: boolean): Raw {
  const decoded = spelling.replace(/\^(.?)|\\([0-7]{1,3})|\\(.?)/gs, (_, control, octal, escaped) => {
    if (octal !== undefined) return String.fromCharCode(Number.parseInt(octal, 8) & 0xff);
    if (escaped !== undefined) return LETTERS[escaped.toLowerCase()] ?? escaped;
    if (control === "?" && knowsDelete) return "\x7f";
    return control === "" ? "" : String.fromCharCode(control.charCodeAt(0) & 0x1f);
  });
  return decoded.split("\0", 1)[0] ?? "";
}

/** As cgetnum(3) reads it: hexadecimal after `0x`, octal after `0`, and as far as the digits go. */
export function readNumber(spelling: Raw): number {
  const [, hexadecimal, octal, decimal] = /^(?:0x([\da-f]*)|0([0-7]*)|(\d*))/i.exec(spelling) ?? [];
  const base = hexadecimal !== undefined ? 16 : octal !== undefined ? 8 : 10;
  return Number.parseInt(`0${hexadecimal ?? octal ?? decimal}`, base);
}

const ESCAPES: Readonly<Record<string, string>> = {
  "\b": "\\b",
  "\t": "\\t",
  "\n": "\\n",
  "\f": "\\f",
  "\r": "\\r",
  "\x1b": "\\E",
  "\\": "\\\\",
  "^": "\\^",
};

/** A colon ends the field even after a backslash, and a leading `@` cancels the capability, so both go in octal. */
function escapeText(value: Raw): Raw {
  return value.replace(
    /^@|[:\\^]|[^ -~\x80-\xff]/g,
    (character) => ESCAPES[character] ?? `\\${character.charCodeAt(0).toString(8).padStart(3, "0")}`,
  );
}

/** The field that gives a capability this value. */
export function spellCapability(name: string, value: DeclaredValue): Raw {
  if (isRaw(value)) return `${name}${CAPABILITY_TYPES.get(name) === "number" ? "#" : "="}${toRaw(value.raw)}`;
  if (typeof value === "boolean") return value ? name : `${name}@`;
  if (typeof value === "number") return `${name}#${value}`;
  return `${name}=${name === "tc" ? toRaw(value) : escapeText(toRaw(value))}`;
}

/** Whether a capability is as declared, where getty reads `held` from the class. `""` asks for none. */
export function isMet(name: string, declared: DeclaredValue, held: CapabilityValue | undefined): boolean {
  if (!isRaw(declared)) return declared === (held ?? "");
  if (CAPABILITY_TYPES.get(name) === "number") return readNumber(declared.raw) === held;
  return [true, false].some((knowsDelete) => toText(readText(toRaw(declared.raw), knowsDelete)) === held);
}

/** A regular expression and two modem chats, in which a backslash or a caret has a meaning of its own. */
const HAVE_OWN_ESCAPES = ["he", "ac", "ic"];

/** What to say of text that looks as if it were already in gettytab's escapes. `spell` words the two ways to mean that. */
export function literalEscapes(
  name: string,
  value: DeclaredValue,
  spell = (meant: string, raw: string): string =>
    `\`${name}: ${JSON.stringify(meant)}\` or \`${name}: { raw: '${raw.replaceAll("'", "''")}' }\``,
): string | undefined {
  if (typeof value !== "string" || HAVE_OWN_ESCAPES.includes(name)) return undefined;
  const [found] = /\\([rntbfec]|[0-7]{1,3}|x[\da-f]{2})|\^[@-_?]/i.exec(value) ?? [];
  if (!found) return undefined;
  // gettytab has no hexadecimal escape.
  const octal = (_: string, digits = "3a"): string => `\\${Number.parseInt(digits, 16).toString(8).padStart(3, "0")}`;
  const raw = value.replace(/\\x([\da-f]{2})|:/gi, octal);
  const ways = spell(toText(readText(toRaw(raw), true)), raw);
  return printable(
    `\`${found}\` in \`${name}\` is written as literal text, and not as an escape. If you mean the escape, say ${ways}.`,
  );
}
