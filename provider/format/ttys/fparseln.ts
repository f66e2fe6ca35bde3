import type { Raw } from "../text";
import { type Scan, scanWords } from "./words";

/** What NetBSD's fparseln(3) makes of a logical line before getttyent(3) sees it. */
export interface Unescaped {
  readonly text: Raw;
  /** For each character of `text`, where it starts and ends in the source. */
  readonly spans: readonly (readonly [number, number])[];
  readonly hash: number | undefined;
}

export function unescapeLine(source: Raw): Unescaped {
  let text = "";
  const spans: [number, number][] = [];
  for (let at = 0; at < source.length; at++) {
    if (source[at] === "#") return { text, spans, hash: at };
    const start = at;
    if (source[at] === "\\") at++;
    if (at < source.length && source[at] !== "\n") {
      text += source[at];
      spans.push([start, at + 1]);
    }
  }
  return { text, spans, hash: undefined };
}

/** Scans the unescaped line, and gives the offsets in the source so that it can be edited. */
export function scanEscaped(source: Raw, blanks: string): Scan {
  const { text, spans, hash } = unescapeLine(source);
  const scan = scanWords(text, blanks);
  const startOf = (at: number): number => spans[at]?.[0] ?? source.length;
  const endOf = (at: number): number => spans[at - 1]?.[1] ?? source.length;
  return {
    words: scan.words.map((word) => ({ ...word, start: startOf(word.start), end: endOf(word.end) })),
    hash: scan.hash === undefined ? hash : endOf(scan.hash + 1) - 1,
  };
}

/** Whether this physical line goes on in the next one. */
export function continues(physical: Raw): boolean {
  for (let at = 0; at < physical.length && physical[at] !== "#"; at++) {
    if (physical[at] === "\\" && (physical[++at] ?? "\n") === "\n") return true;
  }
  return false;
}

export function escapeWord(spelling: Raw): Raw {
  return spelling.replace(/[\\#]/g, "\\$&");
}
