import { type Raw, toRaw } from "../text";
import type { CapabilityValue } from "./capabilities";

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
export function spellCapability(name: string, value: CapabilityValue): Raw {
  if (typeof value === "boolean") return value ? name : `${name}@`;
  if (typeof value === "number") return `${name}#${value}`;
  return `${name}=${name === "tc" ? toRaw(value) : escapeText(toRaw(value))}`;
}
