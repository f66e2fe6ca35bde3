import type { Dialect } from "../format/dialects";
import { blocks, describeFinding } from "../plan/findings";
import type { Step } from "../plan/host-plan";
import { isOwed, secretsIn } from "../plan/record";
import { consequencesOf } from "../report/consequences";
import { fold, type Remark } from "../report/fold";
import { asMarkdown, fenced } from "../report/markdown";
import {
  describeOwed,
  errorOf,
  remarksOnDoubts,
  remarksOnOutcome,
  remarksOnOwed,
  remarksOnOwners,
  remarksOnTroubles,
  sentences,
} from "../report/remarks";
import { HIDDEN, isSecret, withoutSecrets } from "../report/secrets";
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
  /** Lines that do not run as the file says, or whose owner cannot be told. They are no difference. */
  notes?: string[];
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

export function comparisonOf(host: string, steps: readonly Step[]): Comparison {
  const [ofTtys = [], ofGettytab = []] = ["ttys", "gettytab"].map((subject) =>
    steps.filter(({ situation }) => situation.subject === subject),
  );
  const notes = [
    ...ofTtys.flatMap(({ outcome, situation }) => remarksOnTroubles(host, outcome, situation)),
    ...[...ofTtys, ...ofGettytab.slice(0, 1)].flatMap(({ request, situation }) =>
      remarksOnDoubts(host, request, situation),
    ),
  ];
  const remarks = [
    ...steps.flatMap(({ outcome, situation, request }) => {
      const sender = request.mode === "apply" ? "this run" : "`pulumi up --refresh` or `bsd-ttys apply`";
      const owed = `an earlier run still owes ${describeOwed(situation)}, which ${sender} makes good`;
      return [
        ...remarksOnOutcome(host, outcome, situation),
        ...remarksOnOwed(host, situation, owed),
        ...remarksOnOwners(host, outcome, situation),
      ];
    }),
    ...notes,
  ];
  const failed = steps.find(({ outcome }) => outcome.error);
  if (failed)
    return { ...failureOf(host, `${failed.situation.path}: ${errorOf(failed.outcome, failed.situation)}`), remarks };

  const differs = steps.some(({ content, situation }) => content !== situation.content || isOwed(situation.owed));
  const report: HostReport = {
    host,
    status: differs ? "differs" : "clean",
    dialect: steps[0]?.situation.dialect,
    ...fileReport(ofTtys),
    ...(notes.length > 0 && { notes: notes.flatMap(({ lines }) => lines.map((line) => line.trim())) }),
    ...(ofGettytab.length > 0 && { gettytab: fileReport(ofGettytab) }),
  };
  return { report, remarks };
}

/** `steps` are those of one file. */
function fileReport(steps: readonly Step[]): FileReport {
  const [{ situation }, { content }] = [steps[0], steps.at(-1)] as [Step, Step];
  // A neighbour may be a secret line that was commented out, or one that a lost record knew of.
  const context = situation.recordFault || secretsIn(situation.ledger).size > 0 ? 0 : undefined;
  return {
    file: situation.path,
    diff: unifiedDiff(situation.path, ...withoutSecrets(situation, content), context).join("\n"),
    changes: steps.flatMap(({ outcome, situation: found }) =>
      outcome.changes.map((change) => {
        const { name, before, after } = change;
        if (isSecret(name, situation))
          return { name, before: before ? HIDDEN : null, after: after ? HIDDEN : null, consequences: [] };
        return {
          name,
          before: before?.text ?? null,
          after: after?.text ?? null,
          consequences: consequencesOf(change, found, outcome.request),
        };
      }),
    ),
    guards: steps
      .flatMap(({ outcome }) => outcome.findings)
      .map((finding) => ({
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
