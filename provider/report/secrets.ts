import { TRAITS } from "../format/dialects";
import { parseEntries } from "../format/gettytab/entry";
import { type Raw, toRaw } from "../format/text";
import { parseLines } from "../format/ttys/line";
import { secretsIn } from "../plan/record";
import type { Situation } from "../plan/situation";

export const HIDDEN = "(holds a secret, and is not shown)";

export const isSecret = (name: string, { ledger }: Situation): boolean =>
  ledger.claims.some((claim) => claim.secret && claim.name === name);

/** The file before and after a change, with a placeholder of as many rows for each line or class that holds a secret. */
export function withoutSecrets({ ledger, subject, dialect, content }: Situation, after: Raw): [Raw, Raw] {
  const secret = [...secretsIn(ledger)].map(toRaw);
  if (secret.length === 0) return [content, after];
  const unitsOf = (text: Raw): { text: Raw; hiddenAs?: Raw }[] =>
    subject === "ttys"
      ? parseLines(text, TRAITS[dialect]).map((line) => ({
          text: line.text,
          hiddenAs: secret.find((name) => name === line.name),
        }))
      : parseEntries(text, dialect).map((entry) => ({
          text: entry.text,
          hiddenAs: secret.find((name) => entry.names.includes(name)),
        }));
  const known = new Set(unitsOf(content).map(({ text }) => text));
  const masked = (text: Raw): Raw =>
    unitsOf(text)
      .map(({ text: own, hiddenAs }) =>
        hiddenAs === undefined
          ? own
          : own.replace(/[^\n]+/g, () => `${hiddenAs} ${HIDDEN}${known.has(own) ? "" : " (changed)"}`),
      )
      .join("");
  return [masked(content), masked(after)];
}
