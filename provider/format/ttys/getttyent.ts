import type { Traits } from "../dialects";
import { type Raw, toText } from "../text";
import { isOneOf } from "../values";
import { CONDITIONS, SETTINGS, type Setting, type Status } from "./fields";
import { unescapeLine } from "./fparseln";
import { scanWords, type Word } from "./words";

/** An entry as the system's getttyent(3) returns it. `null` is a NULL pointer, which is not `""`. */
export interface Entry {
  name: string;
  command: string | null;
  type: string | null;
  /** The status bits that are left set. A conditional status is listed as written, without `on`. */
  flags: string[];
  window: string | null;
  group: string | null;
  class: string | null;
  /** Also holds whatever followed an unknown word. NetBSD discards real comments. */
  comment: string | null;
}

/** An entry in raw bytes, with the status that its words add up to. */
export interface Reading {
  readonly name: Raw;
  readonly command: Raw | null;
  readonly type: Raw | null;
  readonly status: Status;
  readonly flags: ReadonlySet<string>;
  readonly settings: Readonly<Partial<Record<Setting, Raw>>>;
  readonly comment: Raw | null;
}

const FLAG_ORDER =
  "on onifconsole onifexists ifconsole ifexists secure dialup network local rtscts softcar mdmbuf dtrcts".split(" ");

/** What the system gets from one line of the file, faults included: none, one, or on 4.3BSD several entries. */
export function readAsSystem(text: Raw, traits: Traits): Reading[] {
  const terminated = text.endsWith("\n");
  if (!terminated && traits.dropsUnterminated(text.length)) return [];
  let pieces = [traits.fparseln ? unescapeLine(text).text : text];
  if (traits.limit && isTooLong(text, traits)) {
    const size = traits.limit.longest + 1;
    const count = traits.limit.beyond === "split" ? Math.ceil(text.length / size) : 0;
    pieces = Array.from({ length: count }, (_, index) => text.slice(index * size, (index + 1) * size));
  }
  return pieces.flatMap((piece) => readEntry(piece, traits) ?? []);
}

export function isTooLong(text: Raw, traits: Traits): boolean {
  return text.length - (text.endsWith("\n") ? 1 : 0) > (traits.limit?.longest ?? Number.POSITIVE_INFINITY);
}

/** The known word that `spelling` is, if any: `on`, or `window=`. */
export function keywordOf(spelling: Raw, traits: Traits): string | undefined {
  const keyword = spelling.slice(0, spelling.indexOf("=") + 1) || spelling;
  return traits.words.has(keyword) ? keyword : undefined;
}

export function readEntry(text: Raw, traits: Traits): Reading | undefined {
  const { words, hash } = scanWords(text, traits.blanks);
  const [name, command, type, ...rest] = words;
  if (!name) return undefined;

  const textOf = (word: Word): Raw => {
    // The parsers end a word by overwriting the last byte they copied, taking it for the separator.
    const unseparated = word.end === text.length && !traits.fparseln;
    const overwritten =
      traits.missingField === "" && word.end === hash && word.value === word.spelling && words.indexOf(word) < 2;
    return unseparated || overwritten ? word.value.slice(0, -1) : word.value;
  };
  const keywordAt = (word: Word): string | undefined => {
    const letters = /^[a-z]*/.exec(word.spelling)?.[0] ?? "";
    const next = text[word.start + letters.length];
    if (next === "=") return keywordOf(`${letters}=`, traits);
    return (next === undefined ? traits.fparseln : traits.blanks.includes(next))
      ? keywordOf(letters, traits)
      : undefined;
  };
  const field = (word: Word | undefined, previous: Word | undefined): Raw | null => {
    if (word) return textOf(word);
    return previous && hash !== undefined && hash > previous.end ? "" : traits.missingField;
  };

  const flags = new Set<string>();
  const settings: Partial<Record<Setting, Raw>> = {};
  let status: Status = "off";
  let unread = hash === undefined ? "" : text.slice(hash + 1).replace(/^[ \t]+/, "");

  const typeKeyword = type && keywordAt(type);
  if (typeKeyword === "dialup" || typeKeyword === "network") flags.add(typeKeyword);

  for (const word of rest) {
    const keyword = keywordAt(word);
    if (keyword === undefined) {
      if (traits.unknownWord === "skipped") continue;
      unread = text.slice(word.start);
      break;
    }
    const setting = keyword.slice(0, -1);
    if (isOneOf(SETTINGS, setting)) settings[setting] = textOf(word).slice(keyword.length);
    else if (keyword === "off") flags.delete("on");
    else if (keyword === "insecure") flags.delete("secure");
    else flags.add(keyword);
    status = statusAfter(status, keyword);
  }

  // With both conditions the narrower holds, since the console exists.
  const condition = CONDITIONS.find((word) => flags.has(word));
  return {
    name: textOf(name),
    command: field(command, name),
    type: field(type, command),
    status: status === "on" && condition ? `on${condition}` : status,
    flags,
    settings,
    comment: unread === "" ? null : unread.replace(/\n$/, ""),
  };
}

/** A conditional word can only turn a line on, so it never narrows an earlier, wider one. */
function statusAfter(status: Status, keyword: string): Status {
  if (keyword === "on" || keyword === "off") return keyword;
  if (keyword === "onifexists" && status !== "on") return keyword;
  return keyword === "onifconsole" && status === "off" ? keyword : status;
}

export function toEntry(reading: Reading, traits: Traits): Entry {
  const text = (raw: Raw | null | undefined): string | null => (typeof raw === "string" ? toText(raw) : null);
  return {
    name: toText(reading.name),
    command: text(reading.command),
    type: text(reading.type),
    flags: FLAG_ORDER.filter((flag) => reading.flags.has(flag)),
    window: text(reading.settings.window),
    group: text(reading.settings.group) ?? (traits.words.has("group=") ? "none" : null),
    class: text(reading.settings.class),
    comment: text(reading.comment),
  };
}
