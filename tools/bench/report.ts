import type { Figures } from "./measure";

type Results = Readonly<Record<string, Figures>>;

/** A figure of one case, or the time of one over that of another, and the bound that it should keep. */
type Target = readonly [what: string, of: string, over: string, bound: "at most" | "at least", limit: number];

const TARGETS: readonly Target[] = [
  ["Per-line `up` ÷ its waiting floor, +100 ms", "lineFar", "lineWaitingFloor", "at most", 1.25],
  ["Per-host `up` ÷ its waiting floor, +100 ms", "hostFar", "hostWaitingFloor", "at most", 1.1],
  ["Per-line `up` ÷ the engine floor", "line", "lineFloor", "at most", 1.2],
  ["Per-host `up` ÷ the engine floor", "host", "hostFloor", "at most", 1.2],
  ["pyinfra ÷ `apply`, +100 ms", "pyinfraFar", "applyFar", "at least", 3.5],
  ["pyinfra ÷ `apply`", "pyinfra", "apply", "at least", 2.5],
  ["pyinfra with no change ÷ `diff`", "pyinfraIdle", "diff", "at least", 3],
  ["`apply`, 1,000 hosts ÷ 100", "apply1000", "apply100", "at most", 11],
  ["`apply`, 1,000 hosts: peak memory, MB", "apply1000", "megabytes", "at most", 300],
  ["200 hosts: `up` ÷ the engine floor", "host200", "floor200", "at most", 1.5],
  ["Parsing, 10,000 lines ÷ 1,000", "parse10000", "parse1000", "at most", 12],
  ["Editing, 10,000 lines ÷ 1,000", "edit10000", "edit1000", "at most", 12],
];

const row = (...cells: string[]): string => `| ${cells.join(" | ")} |`;
const table = (headings: string[], rows: string[]): string =>
  [row(...headings), row(...headings.map(() => "---")), ...rows].join("\n");
const round = (value: number): string => `${value >= 100 ? Math.round(value) : Number(value.toPrecision(3))}`;

/** Two Markdown tables: the times of the cases that have a name here, and the targets that the results decide. */
export function report(cases: Readonly<Record<string, { readonly name: string }>>, results: Results): string {
  const times = Object.entries(cases).flatMap(([key, { name }]) => {
    if (!results[key]) return [];
    const { seconds = 0, least = 0, most = 0, connections, turns, writes, hups } = results[key];
    const counts = [connections, turns, writes, hups].map((count) => (count === undefined ? "" : round(count)));
    return row(name, round(seconds), most > least ? `${round(least)}–${round(most)}` : "", ...counts);
  });
  const targets = TARGETS.flatMap(([what, of, over, bound, limit]) => {
    const value = results[of]?.[over] ?? (results[of]?.seconds ?? Number.NaN) / (results[over]?.seconds ?? Number.NaN);
    const met = bound === "at most" ? value <= limit : value >= limit;
    if (Number.isNaN(value)) return [];
    return row(what, round(value), `${bound} ${limit}`, met ? "met" : "**missed**");
  });
  return [
    table(["Case", "Seconds", "Range", "Connections", "Round trips", "Writes", "HUPs"], times),
    table(["Figure", "Measured", "Target", ""], targets),
  ].join("\n\n");
}
