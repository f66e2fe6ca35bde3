import type { Case, Figures } from "./measure";

type Results = Readonly<Record<string, Figures>>;

/** A figure of one case, or the time of one over that of another, and the bound that it should keep. */
type Target = readonly [what: string, of: string, over: string, bound: "at most" | "at least", limit: number];

const TARGETS: readonly Target[] = [
  ["pyinfra ÷ per-line `up`, +100 ms", "pyinfraFar", "lineFar", "at least", 1],
  ["pyinfra ÷ per-host `up`, +100 ms", "pyinfraFar", "hostFar", "at least", 1.6],
  ["Per-line `up` ÷ engine floor", "line", "lineFloor", "at most", 1.2],
  ["Per-host `up` ÷ engine floor", "host", "hostFloor", "at most", 1.15],
  ["Everyday per-line `up` ÷ its floor", "lineEveryday", "lineEverydayFloor", "at most", 1.25],
  ["Everyday per-host `up` ÷ its floor", "hostEveryday", "hostEverydayFloor", "at most", 1.25],
  ["`openssh` ÷ `ssh2`, per-host `up`", "hostOpenssh", "host", "at most", 1.2],
  ["`diff` ÷ bare ssh2", "diff", "ssh2", "at most", 1.3],
  ["50 mixed hosts: `import` and `up` ÷ engine floor", "mixed", "mixedFloor", "at most", 2],
  ["200 hosts: `up` ÷ engine floor", "host200", "floor200", "at most", 1.5],
  ["200 hosts: provider's peak memory, MB", "host200", "megabytes", "at most", 300],
];

/** These only catch a regression, so the manual has one only when it is missed. */
const BOUNDS: readonly Target[] = [
  ["Ansible ÷ per-host `up`", "ansible", "host", "at least", 4],
  ["Ansible ÷ per-line `up`", "ansible", "line", "at least", 3],
  ["pyinfra with no change ÷ `diff`", "pyinfraIdle", "diff", "at least", 2.5],
  ["`diff`, 200 hosts ÷ 20", "diff200", "diff20", "at most", 12],
  ["`import`, 200 hosts ÷ 20", "import200", "import20", "at most", 12],
  ["parsing, 10,000 lines ÷ 1,000", "parse10000", "parse1000", "at most", 12],
  ["editing, 10,000 lines ÷ 1,000", "edit10000", "edit1000", "at most", 12],
  ["state, bytes a line, per-line", "line", "bytesPerLine", "at most", 4000],
  ["state, bytes a line, per-host", "host", "bytesPerLine", "at most", 4000],
];

const row = (...cells: string[]): string => `| ${cells.join(" | ")} |`;
const table = (headings: string[], rows: string[]): string =>
  [row(...headings), row(...headings.map(() => "---")), ...rows].join("\n");
const round = (value: number): string => `${value >= 100 ? Math.round(value) : Number(value.toPrecision(3))}`;

/** Two Markdown tables: the times, and the targets. Unless `all`, only the rows that belong in the manual. */
export function report(
  cases: Readonly<Record<string, Pick<Case, "name" | "shown">>>,
  results: Results,
  all: boolean,
): string {
  const times = Object.entries(results)
    .filter(([key]) => all || cases[key]?.shown)
    .map(([key, { seconds = 0, least = 0, most = 0, connections, turns, writes, hups }]) => {
      const counts = [connections, turns, writes, hups].map((count) => (count === undefined ? "" : round(count)));
      return row(
        cases[key]?.name ?? key,
        round(seconds),
        most > least ? `${round(least)}–${round(most)}` : "",
        ...counts,
      );
    });
  const targets = [...TARGETS, ...BOUNDS].flatMap((target) => {
    const [what, of, over, bound, limit] = target;
    const value = results[of]?.[over] ?? (results[of]?.seconds ?? Number.NaN) / (results[over]?.seconds ?? Number.NaN);
    const met = bound === "at most" ? value <= limit : value >= limit;
    if (Number.isNaN(value) || (met && !all && BOUNDS.includes(target))) return [];
    return row(what, round(value), `${bound} ${limit}`, met ? "met" : "**missed**");
  });
  return [
    table(["Case", "Seconds", "Range", "Connections", "Round trips", "Writes", "HUPs"], times),
    table(["Figure", "Measured", "Target", ""], targets),
  ].join("\n\n");
}
