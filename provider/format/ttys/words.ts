import type { Raw } from "../text";

export interface Word {
  readonly start: number;
  readonly end: number;
  /** With its quotes. Flags are matched against this, which is why a quoted flag is not one. */
  readonly spelling: Raw;
  readonly value: Raw;
  readonly unclosed: boolean;
}

export interface Scan {
  readonly words: readonly Word[];
  /** The offset of the `#` that starts the comment. */
  readonly hash: number | undefined;
}

const isSeparator = (character: string | undefined): boolean =>
  character === " " || character === "\t" || character === "\n";

/** Splits one line into words. `blanks` are the characters that may come before the first. */
export function scanWords(text: Raw, blanks: string): Scan {
  const words: Word[] = [];
  let at = 0;
  while (at < text.length && blanks.includes(text.charAt(at))) at++;
  while (at < text.length && text[at] !== "#") {
    const word = scanWord(text, at);
    words.push(word);
    at = word.end;
    while (isSeparator(text[at])) at++;
  }
  // An array that has grown has room to spare, and a large file's time goes into moving what its lines keep.
  return { words: words.slice(), hash: at < text.length ? at : undefined };
}

function scanWord(text: Raw, start: number): Word {
  let value = "";
  let quoted = false;
  let copied = start;
  let end = start;
  for (; end < text.length; end++) {
    const character = text[end];
    if (character === '"') {
      value += text.slice(copied, end);
      copied = end + 1;
      quoted = !quoted;
    } else if (quoted && character === "\\" && text[end + 1] === '"') {
      value += text.slice(copied, end);
      copied = ++end;
    } else if (!quoted && (character === "#" || isSeparator(character))) {
      break;
    }
  }
  const spelling = text.slice(start, end);
  return {
    start,
    end,
    spelling,
    value: copied === start ? spelling : value + text.slice(copied, end),
    unclosed: quoted,
  };
}

/** How to write `value` so that it is scanned as one word. */
export function quote(value: Raw): Raw {
  if (/^[!$-~]+$/.test(value)) return value;
  // A backslash before the closing quote would escape it, so any at the end go outside.
  let inside = value.length;
  while (value[inside - 1] === "\\") inside--;
  return `"${value.slice(0, inside).replaceAll('"', '\\"')}"${value.slice(inside)}`;
}
