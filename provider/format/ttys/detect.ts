import { DIALECTS, type Dialect, TRAITS } from "../dialects";
import { printable, type Raw, toText } from "../text";
import { keywordOf } from "./getttyent";
import { parseLines } from "./line";

/** A system, and what in the file shows it: the rest of a sentence that starts with "because". */
export interface Detection {
  readonly dialect: Dialect;
  readonly evidence: string;
}

/** Whether most of a file's entries are written with colons, as a gettytab's are and a ttys file's are not. */
export function looksLikeGettytab(content: Raw): boolean {
  const entries = content.split("\n").filter((row) => /^[^#\s]/.test(row));
  return entries.filter((row) => /^[^\s:"]+(\|[^:"]*)?:/.test(row)).length * 2 > entries.length;
}

/** DragonFly's files keep the ident of the FreeBSD file that they came from, and OpenBSD's that of NetBSD's. */
const IDENTS = ["dragonfly", "openbsd", "netbsd", "freebsd"] as const;

/** Terminals that only one system has. */
const TERMINALS: readonly (readonly [RegExp, Dialect])[] = [
  [/^(ttyE\d|constty)$/, "netbsd"],
  [/^ttyC[\dab]$/, "openbsd"],
];

/** The system that a ttys file or a gettytab comes from, where the file shows it. */
export function dialectShownBy(content: Raw): Detection | undefined {
  for (const dialect of IDENTS) {
    const ident = `$${TRAITS[dialect].title}`;
    const isIdent = (row: Raw): boolean =>
      row.startsWith("#") && (row.includes(`${ident}:`) || row.includes(`${ident}$`));
    if (content.split("\n").some(isIdent))
      return byContent(content, dialect) ?? { dialect, evidence: `it has a ${ident}$ line` };
  }
  return byContent(content, undefined);
}

/** Words and terminals that belong to one system. Where they disagree, or fit the ident too, they show nothing. */
function byContent(content: Raw, ident: Dialect | undefined): Detection | undefined {
  // Files are copied between FreeBSD and DragonFly with their idents. Elsewhere a foreign word is a mistake to report.
  if (looksLikeGettytab(content) || (ident !== undefined && ident !== "freebsd")) return undefined;
  const terminals = new Map<Dialect, string>();
  const words = new Map<Dialect, string>();
  for (const line of parseLines(content, TRAITS.freebsd)) {
    const name = line.name ?? "";
    const owner = TERMINALS.find(([pattern]) => pattern.test(name))?.[1];
    if (owner && !terminals.has(owner)) terminals.set(owner, `it has the terminal \`${name}\``);
    for (const { spelling } of line.words.slice(3)) {
      const [only, ...more] = DIALECTS.filter((dialect) => keywordOf(spelling, TRAITS[dialect]));
      if (only && more.length === 0 && !words.has(only))
        words.set(only, `it has the word \`${printable(toText(spelling))}\``);
    }
  }
  const [found, ...rivals] = terminals.size > 0 && !ident ? terminals : words;
  if (!found || rivals.length > 0 || (ident && found[0] !== "dragonfly")) return undefined;
  return { dialect: found[0], evidence: found[1] };
}
