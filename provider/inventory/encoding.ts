import { TtysError } from "../format/errors";

export const MAX_INVENTORY_BYTES: number = 10 * 1024 * 1024;

/** An inventory's text, with what it takes to save it again as its editor did. */
export interface Decoded {
  readonly text: string;
  readonly encoding: "utf-8" | "utf-16le" | "utf-16be";
  readonly byteOrderMark: boolean;
}

export function decodeInventory(bytes: Buffer): Decoded {
  if (bytes.length > MAX_INVENTORY_BYTES) {
    throw new TtysError("too-large", "the inventory is over 10 MiB. Check the path, or split it.");
  }
  const [first, second] = bytes;
  let encoding: Decoded["encoding"] = "utf-8";
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) encoding = "utf-16le";
  else if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) encoding = "utf-16be";

  const decoded = new TextDecoder(encoding, { ignoreBOM: true }).decode(bytes);
  const source = { text: decoded.replace(/^\ufeff/, ""), encoding, byteOrderMark: decoded.startsWith("\ufeff") };
  // A guess at a legacy code page would write the wrong bytes to every host.
  if (!encodeInventory(source).equals(bytes) || decoded.includes("\0")) {
    const line = decoded.slice(0, decoded.search(/[\0\ufffd]/)).split("\n").length;
    throw new TtysError("encoding", `line ${line} is not UTF-8 or UTF-16 text. Save the inventory as UTF-8.`);
  }
  if (/\r(?!\n)/.test(decoded)) {
    throw new TtysError("encoding", "a line ends in CR alone. Save the inventory with LF or CRLF line ends.");
  }
  return source;
}

export function encodeInventory({ text, encoding, byteOrderMark }: Decoded): Buffer {
  const bytes = Buffer.from(byteOrderMark ? `\ufeff${text}` : text, encoding === "utf-8" ? "utf8" : "utf16le");
  return encoding === "utf-16be" ? bytes.swap16() : bytes;
}
