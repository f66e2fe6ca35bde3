import { TRAITS } from "../format/dialects";
import { parseLines } from "../format/ttys/line";
import { readInventory, selectHosts } from "../inventory/load";
import { overriddenValues } from "../inventory/overridden";
import type { ResolvedHost } from "../inventory/resolve";
import { afterClassPlan } from "../plan/coming-classes";
import { planForReview } from "../plan/planner";
import type { Request } from "../plan/request";
import type { Situation } from "../plan/situation";
import { choose, parseArguments, usage } from "./arguments";
import { type Comparison, comparisonOf, failureOf, type PlannedFile, render } from "./diff-report";
import { EXIT, print, printJson } from "./output";
import { READING_OPTIONS, readHosts } from "./read-hosts";

export async function run(args: string[]): Promise<number> {
  const { values, positionals } = parseArguments("diff", args, {
    ...READING_OPTIONS,
    format: { type: "string", default: "text" },
  });
  if (values.inventory === undefined || positionals.length > 0)
    throw usage("diff", "diff takes --inventory FILE, and no other argument.");
  const format = choose("--format", values.format, ["text", "markdown", "json"]);

  const fleet = readInventory(values.inventory);
  const selected = selectHosts(fleet, values.group);
  const warnings = overriddenValues(fleet, selected);
  const comparisons = (await readHosts(selected, values.parallel, compare)).map((reading) =>
    "value" in reading ? reading.value : failureOf(reading.name, reading.failure),
  );
  const hosts = comparisons.map(({ report }) => report);
  if (format === "json") printJson({ hosts, warnings });
  else print(render(format, comparisons, warnings));

  if (hosts.some((host) => host.status === "failed")) return EXIT.failed;
  return hosts.some((host) => host.status === "differs") ? EXIT.findings : EXIT.clean;
}

async function compare(
  situation: Situation,
  request: Request,
  { name, classes }: ResolvedHost,
  read: (request: Request) => Promise<Situation>,
): Promise<Comparison> {
  if (classes.size === 0 && !situation.facts.hasClassRecord)
    return comparisonOf(name, plan(situation, request), undefined);
  // Each file is judged by what the other will be.
  const ofClasses = { ...request, entries: new Map(), unmanaged: undefined, comingClasses: undefined, classes };
  const gettytab = await read(ofClasses);
  const ttys = plan(afterClassPlan(situation, gettytab, planForReview(gettytab, [ofClasses])), request);
  const comingLines = parseLines(ttys.content, TRAITS[situation.dialect]);
  return comparisonOf(name, ttys, plan(gettytab, { ...ofClasses, comingLines }));
}

function plan(situation: Situation, request: Request): PlannedFile {
  const { content, outcomes } = planForReview(situation, [request]);
  return { situation, content, outcome: outcomes[0] as PlannedFile["outcome"] };
}
