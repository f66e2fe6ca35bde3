import { OBSTACLES, REFUSALS } from "../../provider/declaration/guard-codes";
import { messageOf, TtysError } from "../../provider/format/errors";
import { isOneOf } from "../../provider/format/values";

/** What the product said of one `up` or `destroy`. It is counted, but the verdict does not rest on it. */
export interface Ending {
  readonly kind: "passed" | "refused" | "undone" | "error";
  readonly codes: readonly string[];
  readonly message: string;
}

const isRefusal = (code: string): boolean => isOneOf(REFUSALS, code) || isOneOf(OBSTACLES, code);

export function endingOf(errors: readonly unknown[]): Ending {
  const message = errors.map(messageOf).join("\n");
  if (errors.length === 0) return { kind: "passed", codes: [], message };
  if (/(?<!not (be |been )?)\bundone\b/.test(message) && !message.includes("nothing was written"))
    return { kind: "undone", codes: [], message };
  const own = errors.flatMap((error) => (error instanceof TtysError ? [error.code] : []));
  // An error has the code of its first refusal, and names the others in brackets.
  const named = [...message.matchAll(/\[([a-z-]+)\]/g)].map(([, code = ""]) => code);
  const refusals = [...new Set([...own, ...named])].filter(isRefusal).sort();
  return refusals.length > 0
    ? { kind: "refused", codes: refusals, message }
    : { kind: "error", codes: [...new Set(own)].sort(), message };
}

export const describeEnding = ({ kind, codes }: Ending): string => `${kind} ${codes.join("+")}`.trim();

export function isExpected({ kind, codes }: Ending, expected: readonly string[] | undefined): boolean {
  return expected?.some((one) => one === kind || codes.some((code) => one === `${kind} ${code}`)) ?? true;
}
