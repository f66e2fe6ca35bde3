import { TtysError } from "./errors";

/**
 * Bytes held one to a character (Latin-1), so that string methods work and no encoding is assumed.
 * `\s` and `trim()` are wrong for these: they match 0xA0, which is half of many UTF-8 characters.
 */
export type Raw = string;

export const MAX_FILE_BYTES: number = 1024 * 1024;
export const BYTE_ORDER_MARK: Raw = "\xef\xbb\xbf";

const NOT_ASCII = /[\u0080-\uffff]/;

export function toRaw(text: string): Raw {
  return NOT_ASCII.test(text) ? Buffer.from(text, "utf8").toString("latin1") : text;
}

/** Bytes that are not UTF-8 become U+FFFD, so the result is for showing, never for writing back. */
export function toText(raw: Raw): string {
  return NOT_ASCII.test(raw) ? Buffer.from(raw, "latin1").toString("utf8") : raw;
}

export function withoutLineEnd(raw: Raw): Raw {
  return raw.replace(/\r?\n$/, "");
}

export function trimBlanksEnd(raw: Raw): Raw {
  let end = raw.length;
  while (raw[end - 1] === " " || raw[end - 1] === "\t") end--;
  return raw.slice(0, end);
}

/** Spells out every character that could steer a terminal or reorder the text around it. */
export function printable(text: string): string {
  return text.replace(/(?!\t)[\p{Cc}\p{Bidi_Control}\u2028\u2029\ufeff]/gu, (character) => {
    const code = character.charCodeAt(0);
    return code < 0x100 ? `\\x${code.toString(16).padStart(2, "0")}` : unicodeEscape(character);
  });
}

/** The same for JSON text, where `JSON.stringify` has already dealt with the first 32 characters. */
export function escapeInvisibles(json: string): string {
  return json.replace(/[\u007f-\u009f\p{Bidi_Control}\u2028\u2029\ufeff]/gu, unicodeEscape);
}

function unicodeEscape(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
}

/** Refuses content that no BSD could be using as its ttys file. */
export function decodeFile(bytes: Uint8Array): Raw {
  if (bytes.length > MAX_FILE_BYTES) {
    throw new TtysError("too-large", "the file is over 1 MiB, which no ttys file is. Check the path.");
  }
  const raw = Buffer.from(bytes).toString("latin1");
  if (/^(\xff\xfe|\xfe\xff|(\0[^\0]){4}|([^\0]\0){4})/.test(raw)) {
    throw new TtysError(
      "utf-16",
      "the file is UTF-16, which init cannot read. Convert it: iconv -f UTF-16 -t UTF-8 FILE",
    );
  }
  const nul = raw.indexOf("\0");
  if (nul >= 0) {
    const line = raw.slice(0, nul).split("\n").length;
    throw new TtysError(
      "nul-byte",
      `line ${line} holds a NUL byte, so the file is damaged or is not text. Restore it, or check the path.`,
    );
  }
  return raw;
}
