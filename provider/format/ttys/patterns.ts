import { hasMergeMarker } from "../merge-markers";
import { toRaw, toText } from "../text";
import type { Fields } from "./fields";
import { fieldsAsMeant, type Line } from "./line";

/** `*`, or the test that one character must pass. */
type Token = "*" | ((character: string) => boolean);

const NAMED_SETS: Readonly<Record<string, RegExp>> = {
  alnum: /[A-Za-z0-9]/,
  alpha: /[A-Za-z]/,
  digit: /[0-9]/,
  lower: /[a-z]/,
  upper: /[A-Z]/,
  xdigit: /[0-9A-Fa-f]/,
};

/** As in sh, a `]` that comes first is a member of the set, and a `[` that is never closed stands for itself. */
const TOKEN = /\[[!^]?(?:\[:[a-z]+:\]|.)(?:\[:[a-z]+:\]|[^\]])*\]|./gsu;
const MEMBER = /\[:([a-z]+):\]|(.)-(.)|./gsu;

const isSet = (token: string): boolean => token.startsWith("[") && token.length > 1;
const split = (key: string): string[] => key.match(TOKEN) ?? [];

/** Whether a key is written as a shell-style pattern: with `*`, `?` or `[…]`. */
export function isPattern(key: string): boolean {
  return /[*?]/.test(key) || (key.includes("]") && split(key).some(isSet));
}

function tokenOf(text: string): Token {
  if (text === "*") return text;
  if (!isSet(text)) return (character) => text === "?" || text === character;
  const negated = /^\[[!^]./su.test(text.slice(0, -1));
  const members = [...text.slice(negated ? 2 : 1, -1).matchAll(MEMBER)];
  return (character) =>
    negated !==
    members.some(([member, set, from, to]) => {
      if (set !== undefined) return Object.hasOwn(NAMED_SETS, set) && NAMED_SETS[set]?.test(character);
      return from !== undefined && to !== undefined ? from <= character && character <= to : member === character;
    });
}

/** Matches as `case` does in sh: the whole name, with `/` an ordinary character. A name matches only itself. */
export function matcherOf(pattern: string): (name: string) => boolean {
  const tokens = split(pattern).map(tokenOf);
  return (name) => {
    const characters = [...name];
    // Only the last `*` is ever tried again, so that no pattern takes exponential time.
    let retry: { token: number; at: number } | undefined;
    let next = 0;
    for (let at = 0; at < characters.length; ) {
      const token = tokens[next];
      if (token === "*") retry = { token: ++next, at };
      else if (token?.(characters[at] ?? "")) [next, at] = [next + 1, at + 1];
      else if (retry) [next, at] = [retry.token, ++retry.at];
      else return false;
    }
    return tokens.slice(next).every((token) => token === "*");
  };
}

/** A line that only gives a pseudo-terminal its utmp slot. Some files have a thousand, and patterns pass over them. */
export function isInactivePty(line: Line | Fields): boolean {
  const { status, type, network, command } = "words" in line ? fieldsAsMeant(line) : line;
  return status === "off" && (type === "network" || (network === true && (command === "none" || command === "")));
}

/** A name that is not UTF-8 cannot be declared, and so cannot be matched either. Nor is a merge's marker a line. */
export function matchableName({ name, body }: Line): string | undefined {
  return name !== undefined && toRaw(toText(name)) === name && !hasMergeMarker(body) ? toText(name) : undefined;
}
