import type { Dialect } from "../format/dialects";
import type { Raw } from "../format/text";
import { blocks, describeFinding } from "../plan/findings";
import type { Outcome } from "../plan/outcome";
import { isOwed } from "../plan/record";
import type { Situation } from "../plan/situation";
import { consequencesOf } from "../report/consequences";
import { fold, type Remark } from "../report/fold";
import { asMarkdown, fenced } from "../report/markdown";
import { remarksOnOutcome, remarksOnOwed, remarksOnTroubles, sentences } from "../report/remarks";
import { asText, summaryOf } from "../report/text";
import { paint } from "./output";
import { unifiedDiff } from "./unified-diff";

/** One file in the output of `diff --format json`. */
interface FileReport {
  file?: string;
  diff: string;
  changes: { name: string; before: string | null; after: string | null; consequences: string[] }[];
  guards: { code: string; severity: "refusal" | "warning"; message: string }[];
  reloadOwed: boolean;
}

/** One host in that output: its ttys file, and its gettytab if it has classes. `status` and `error` cover both. */
export interface HostReport extends FileReport {
  host: string;
  status: "clean" | "differs" | "failed";
  error?: string;
  dialect?: Dialect;
  gettytab?: FileReport;
  /** Lines that do not run as the file says. They are no difference. */
  notes?: string[];
}

export interface PlannedFile {
  readonly situation: Situation;
  readonly content: Raw;
  readonly outcome: Outcome;
}

/** One host, for programs and for people. */
export interface Comparison {
  readonly report: HostReport;
  readonly remarks: readonly Remark[];
}

export function failureOf(host: string, error: string): Comparison {
  return {
    report: { host, status: "failed", error, diff: "", changes: [], guards: [], reloadOwed: false },
    remarks: [{ place: host, topic: "unchecked", lines: sentences(error) }],
  };
}

export function comparisonOf(host: string, ttys: PlannedFile, gettytab: PlannedFile | undefined): Comparison {
  const files = gettytab ? [ttys, gettytab] : [ttys];
  const remarks = files.flatMap(({ outcome, situation }) => [
    ...remarksOnOutcome(host, outcome, situation),
    ...remarksOnOwed(host, situation, "an earlier run still owes a reload, which `pulumi up --refresh` sends"),
  ]);
  const notes = remarksOnTroubles(host, ttys.outcome, ttys.situation);
  remarks.push(...notes);
  const [error] = files.flatMap(({ outcome, situation }) => outcome.error?.at(situation.path) ?? []);
  if (error) return { ...failureOf(host, error.message), remarks };

  const differs = files.some(({ content, situation }) => content !== situation.content || isOwed(situation.owed));
  const report: HostReport = {
    host,
    status: differs ? "differs" : "clean",
    dialect: ttys.situation.dialect,
    ...fileReport(ttys),
    ...(notes.length > 0 && { notes: notes.flatMap(({ lines }) => lines.map((line) => line.trim())) }),
    ...(gettytab && { gettytab: fileReport(gettytab) }),
  };
  return { report, remarks };
}

function fileReport({ situation, content, outcome }: PlannedFile): FileReport {
  return {
    file: situation.path,
    diff: unifiedDiff(situation.path, situation.content, content).join("\n"),
    changes: outcome.changes.map((change) => ({
      name: change.name,
      before: change.before?.text ?? null,
      after: change.after?.text ?? null,
      consequences: consequencesOf(change, situation, outcome.request),
    })),
    guards: outcome.findings.map((finding) => ({
      code: finding.code,
      severity: blocks(finding) ? "refusal" : "warning",
      message: describeFinding(finding),
    })),
    reloadOwed: isOwed(situation.owed),
  };
}

const COLOURS = { heading: "bold", removed: "red", added: "green", sentence: "yellow" } as const;

/** `warnings` are about the inventory, and not about any host. */
export function render(format: "text" | "markdown", hosts: readonly Comparison[], warnings: readonly string[]): string {
  const sections = fold(hosts.flatMap(({ remarks }) => remarks));
  const having = (status: HostReport["status"]): number =>
    hosts.filter(({ report }) => report.status === status).length;
  const summary = summaryOf({ differs: having("differs"), clean: having("clean"), failed: having("failed") });
  if (format === "markdown") {
    const warned = warnings.flatMap((warning) => ["**Warning:**", "", ...fenced("text", [warning]), ""]);
    return ["### /etc/ttys", "", ...asMarkdown(sections), ...warned, summary].join("\n");
  }
  const warned = warnings.flatMap((warning) => [paint("yellow", `warning: ${warning}`), ""]);
  return [...asText(sections, (part, line) => paint(COLOURS[part], line)), ...warned, summary].join("\n");
}
