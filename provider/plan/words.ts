import { TRAITS } from "../format/dialects";
import { TtysError } from "../format/errors";
import { printable } from "../format/text";
import { requireWord } from "../format/ttys/rewrite";
import type { Change } from "../system/change";
import type { Finding } from "./findings";
import type { Situation } from "./situation";

/** The first release known to read a status, where that is later than the start of its dialect. */
const SINCE: readonly { system: string; word: string; release: number }[] = [
  { system: "FreeBSD", word: "onifexists", release: 11.1 },
  { system: "DragonFly", word: "onifconsole", release: 4.2 },
  { system: "DragonFly", word: "onifexists", release: 6.4 },
];

/** Throws unless the dialect has the word, and the release that the host runs does too. */
export function requireWordOnHost(word: string, { dialect, facts, running }: Situation): void {
  requireWord(word, TRAITS[dialect]);
  const since = SINCE.find((each) => each.system === facts.system && each.word === word);
  if (!since || !running || !(Number.parseFloat(facts.release) < since.release)) return;
  throw new TtysError(
    "unsupported-word",
    `${since.system} ${printable(facts.release)} has no \`${word}\`. Use \`on\` for this host.`,
  );
}

/** DragonFly gained `ifexists` after 6.4.0, and every 6.4 calls itself 6.4-RELEASE. Those that have it ship a file with it. */
export function doubtfulWords(changes: readonly Change[], { facts, running, lines }: Situation): Finding[] {
  if (facts.system !== "DragonFly" || !running || Number.parseFloat(facts.release) !== 6.4) return [];
  const change = changes.find(({ after, givenBack }) => !givenBack && after?.fields?.status === "onifexists");
  if (!change || lines.some(({ words }) => words.some(({ spelling }) => spelling === "ifexists"))) return [];
  return [
    {
      code: "no-effect",
      message: `if this host is DragonFly 6.4.0, it does not know \`ifexists\`, and ignores the rest of ${change.name}'s line from there. Check \`uname -v\`, or use \`on\`.`,
    },
  ];
}
