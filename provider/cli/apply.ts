// `apply` and `destroy`: show the plan, ask, and then write what was shown.
import { createInterface } from "node:readline/promises";
import { Hosts, requestOptions } from "../host/hosts";
import { overriddenValues } from "../inventory/overridden";
import type { ResolvedHost } from "../inventory/resolve";
import { intoWaves } from "../inventory/waves";
import { digestOf } from "../plan/confirmation";
import { blocks, describeFinding } from "../plan/findings";
import { planHost } from "../plan/host-plan";
import { nextWrite } from "../plan/next-write";
import type { ApplyRequest } from "../plan/request";
import { applyOwner } from "../plan/tenure";
import { fenced } from "../report/markdown";
import { count } from "../report/text";
import { type Comparison, comparisonOf, failureOf, render } from "./diff-report";
import { select } from "./fleet";
import { complain, EXIT, print, printJson } from "./output";
import { type Files, IDLE_MS, readHosts, withBothFiles } from "./read-hosts";
import { describeRollout, type Ending, type Job, rollOut } from "./rollout";

type Command = "apply" | "destroy";

interface Planned extends Job {
  readonly comparison: Comparison;
  /** How many lines and classes are taken or let go without a change to them. */
  readonly recorded: number;
}

/** A small fleet's logins serve its writes too. A large one's would hold too much memory. */
const MOST_KEPT_OPEN = 100;
const WHILE_ASKING_MS = 60_000;

export async function run(args: string[], command: Command = "apply"): Promise<number> {
  const { fleet, hosts: selected, parallel, format, yes } = select(command, args);
  const warnings = command === "apply" ? overriddenValues(fleet, selected) : [];
  const owner = applyOwner(fleet.inventory.name);
  const wanted = selected.map((host) =>
    command === "apply" ? host : { ...host, entries: new Map(), classes: new Map(), unmanaged: undefined },
  );
  const hosts = new Hosts(wanted.length > MOST_KEPT_OPEN ? IDLE_MS : WHILE_ASKING_MS);
  try {
    const readings = await readHosts(
      wanted,
      parallel,
      withBothFiles((files, host) => planFor(host, files, owner)),
      hosts,
    );
    const jobs = readings.map((reading, index) =>
      "value" in reading ? reading.value : unread(wanted[index] as ResolvedHost, reading.failure),
    );
    const waves = intoWaves(jobs, fleet.inventory.rollout?.waves ?? []);
    const report = [
      render(
        format === "json" ? "text" : format,
        jobs.map(({ comparison }) => comparison),
        warnings,
      ),
      ...asides(waves, command),
    ].join("\n");
    const blocked = new Set(blockedIn(waves));
    const toWrite = jobs.filter((job) => job.writes.length > 0 && job.failure === undefined && !blocked.has(job));
    if (format !== "json") print(report);
    else if (toWrite.length > 0 && !yes && process.stdin.isTTY) console.error(report);

    const agreed = toWrite.length === 0 || yes || (await agrees(command, toWrite.length));
    const endings = await rollOut(waves, hosts, parallel, agreed);
    if (format === "json") {
      printJson({ hosts: jobs.map((job) => ({ ...job.comparison.report, ...endings.get(job) })), warnings });
    } else if (agreed && toWrite.length > 0) {
      const lines = describeRollout(endings);
      print(["", ...(format === "markdown" ? fenced("text", lines) : lines)].join("\n"));
    }
    const isDone = ({ result }: Ending): boolean => result === "done" || result === "unchanged";
    return [...endings.values()].every(isDone) ? EXIT.clean : EXIT.failed;
  } finally {
    hosts.close();
  }
}

function planFor(host: ResolvedHost, { ttys, gettytab }: Files, owner: string): Planned {
  const { name, target, entries, classes, unmanaged } = host;
  const request: ApplyRequest = {
    mode: "apply",
    owner,
    stack: owner,
    inventory: { host: name },
    entries,
    unmanaged,
    ...requestOptions(target),
  };
  const steps = planHost(ttys, gettytab, request, classes);
  const comparison = comparisonOf(name, steps);
  const refusals = steps.flatMap(({ outcome }) => outcome.findings.filter(blocks).map(describeFinding));
  const due = steps.filter(({ situation, plan }) => nextWrite(situation, plan));
  const recorded = due.flatMap(({ situation, plan, outcome }) => {
    const [held, holds] = [situation, plan].map(({ ledger }) =>
      ledger.claims.flatMap((claim) => (claim.owner === owner ? claim.name : [])),
    );
    const moves = [...new Set([...(held ?? []), ...(holds ?? [])])].filter(
      (each) => held?.includes(each) !== holds?.includes(each),
    );
    return moves.filter((each) => !outcome.changes.some((change) => change.name === each));
  });
  const failure = comparison.report.error ?? (refusals.length > 0 ? refusals.join("\n") : undefined);
  return {
    host,
    comparison:
      failure === undefined
        ? comparison
        : { ...comparison, report: { ...comparison.report, status: "failed", error: failure } },
    recorded: failure === undefined ? recorded.length : 0,
    failure,
    foretold: steps.flatMap(({ outcome }) => outcome.findings.map(describeFinding)),
    writes: due.map(({ request: asked, outcome, situation }) => ({
      ...asked,
      confirmed: digestOf(outcome, situation),
    })),
  };
}

function unread(host: ResolvedHost, failure: string): Planned {
  return { host, comparison: failureOf(host.name, failure), recorded: 0, failure, foretold: [], writes: [] };
}

/** The hosts with something to write that come after a wave which is sure to fail. */
function blockedIn(waves: readonly (readonly Planned[])[]): Planned[] {
  const failing = waves.findIndex((wave) => wave.some(({ failure }) => failure !== undefined));
  return failing < 0 ? [] : waves.slice(failing + 1).flatMap((wave) => wave.filter(({ writes }) => writes.length > 0));
}

function asides(waves: readonly (readonly Planned[])[], command: Command): string[] {
  const recorded = waves.flat().reduce((sum, job) => sum + job.recorded, 0);
  const blocked = blockedIn(waves);
  const verb = command === "apply" ? "Adopted or let go" : "Let go";
  return [
    ...(recorded > 0
      ? [
          `${verb} with no change, in the hosts' records only: ${recorded} ${recorded === 1 ? "line or class" : "lines or classes"}.`,
        ]
      : []),
    ...(blocked.length > 0
      ? [`A host of an earlier wave fails, so ${count(blocked.length, "host")} will not be started.`]
      : []),
  ];
}

async function agrees(command: Command, hosts: number): Promise<boolean> {
  if (!process.stdin.isTTY) {
    complain("there is no terminal to ask on, so nothing was written. To go ahead, add --yes.");
    return false;
  }
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  // Ctrl-C and Ctrl-D close it, and leave the question unanswered.
  const closed = new Promise<string>((resolve) => terminal.once("close", () => resolve("")));
  const question = `${command === "apply" ? "Apply this to" : "Give this back on"} ${count(hosts, "host")}? [y/N] `;
  const answer = await Promise.race([terminal.question(question).catch(() => ""), closed]);
  terminal.close();
  const agreed = /^y(es)?$/i.test(answer.trim());
  if (!agreed) complain("nothing was written.");
  return agreed;
}
