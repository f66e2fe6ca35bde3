import { readInventory, selectHosts } from "../inventory/load";
import { consequencesOf } from "../plan/consequences";
import { blocks, describeFinding } from "../plan/findings";
import { planForReview } from "../plan/planner";
import { isOwed } from "../plan/record";
import type { Request, Situation } from "../plan/situation";
import { choose, parseArguments, usage } from "./arguments";
import { asMarkdown, asText, type HostReport } from "./diff-report";
import { EXIT, print, printJson } from "./output";
import { READING_OPTIONS, readHosts } from "./read-hosts";
import { unifiedDiff } from "./unified-diff";

export async function run(args: string[]): Promise<number> {
  const { values, positionals } = parseArguments("diff", args, {
    ...READING_OPTIONS,
    format: { type: "string", default: "text" },
  });
  if (values.inventory === undefined || positionals.length > 0)
    throw usage("diff", "diff takes --inventory FILE, and no other argument.");
  const format = choose("--format", values.format, ["text", "markdown", "json"]);

  const readings = await readHosts(
    selectHosts(readInventory(values.inventory), values.group),
    values.parallel,
    compare,
  );
  const hosts = readings.map(({ name, ...reading }): HostReport => {
    if ("value" in reading) return { host: name, ...reading.value };
    return {
      host: name,
      status: "failed",
      error: reading.failure,
      diff: "",
      changes: [],
      guards: [],
      reloadOwed: false,
    };
  });
  if (format === "json") printJson({ hosts });
  else print(format === "text" ? asText(hosts) : asMarkdown(hosts));

  if (hosts.some((host) => host.status === "failed")) return EXIT.failed;
  return hosts.some((host) => host.status === "differs") ? EXIT.findings : EXIT.clean;
}

function compare(situation: Situation, request: Request): Omit<HostReport, "host"> {
  const { content, outcomes } = planForReview(situation, [request]);
  const [outcome] = outcomes;
  if (!outcome || outcome.error) throw outcome?.error?.at(situation.path);
  const reloadOwed = isOwed(situation.owed);
  return {
    status: content !== situation.content || reloadOwed ? "differs" : "clean",
    file: situation.path,
    dialect: situation.dialect,
    diff: unifiedDiff(situation.path, situation.content, content).join("\n"),
    changes: outcome.changes.map((change) => ({
      name: change.name,
      before: change.before?.text ?? null,
      after: change.after?.text ?? null,
      consequences: consequencesOf(change, situation, request),
    })),
    guards: outcome.findings.map((finding) => ({
      code: finding.code,
      severity: blocks(finding) ? "refusal" : "warning",
      message: describeFinding(finding),
    })),
    reloadOwed,
  };
}
