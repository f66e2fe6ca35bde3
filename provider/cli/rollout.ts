import { groupBy } from "../format/group-by";
import { printable } from "../format/text";
import type { Hosts } from "../host/hosts";
import type { ResolvedHost } from "../inventory/resolve";
import { describeFinding } from "../plan/findings";
import type { ApplyRequest } from "../plan/request";
import { count } from "../report/text";
import { complain, showProgress } from "./output";
import { failureOn, limiterFor } from "./read-hosts";

/** What is to be done on one host. */
export interface Job {
  readonly host: ResolvedHost;
  /** In order. One that fails stops the rest. */
  readonly writes: readonly ApplyRequest[];
  /** Why nothing can be, where the report has shown that already. */
  readonly failure: string | undefined;
  /** The warnings that the report has given. */
  readonly foretold: readonly string[];
}

export interface Ending {
  readonly result: "done" | "unchanged" | "failed" | "not-started";
  readonly error?: string;
  /** Those that only the write brought to light. */
  readonly warnings?: readonly string[];
}

/** Writes wave by wave. A failure stops the later waves, and Ctrl-C every host that has not begun. */
export async function rollOut(
  waves: readonly (readonly Job[])[],
  hosts: Hosts,
  parallel: string,
  isAgreed: boolean,
): Promise<Map<Job, Ending>> {
  const limit = limiterFor(parallel);
  const jobs = waves.flat();
  const endings = new Map(jobs.map((job) => [job, unstarted(job)]));
  const isDue = (job: Job): boolean => endings.get(job)?.result === "not-started";
  const total = jobs.filter(isDue).length;
  let [isStopped, finished] = [!isAgreed, 0];
  const interrupt = (): void => {
    isStopped = true;
    showProgress("");
    complain("interrupted: finishing the hosts that have begun, and starting no other. Ctrl-C again ends at once.");
  };

  process.once("SIGINT", interrupt);
  try {
    for (const [index, wave] of waves.entries()) {
      const progress = (): void =>
        showProgress(
          `${waves.length > 1 ? `Wave ${index + 1} of ${waves.length}: written` : "Written"} to ${finished} of ${total} hosts`,
        );
      const attempt = async (job: Job): Promise<void> => {
        if (isStopped) return;
        progress();
        endings.set(job, await write(job, hosts));
        finished++;
        progress();
      };
      await Promise.all(wave.filter(isDue).map((job) => limit(() => attempt(job))));
      isStopped ||= wave.some((job) => endings.get(job)?.result === "failed");
    }
  } finally {
    process.off("SIGINT", interrupt);
    showProgress("");
  }
  return endings;
}

function unstarted({ failure, writes }: Job): Ending {
  if (failure !== undefined) return { result: "failed", error: failure };
  return { result: writes.length > 0 ? "not-started" : "unchanged" };
}

async function write({ host, writes, foretold }: Job, hosts: Hosts): Promise<Ending> {
  const warnings: string[] = [];
  const written = new Set<string>();
  try {
    for (const request of writes) {
      const { outcome, unfinished, situation } = await hosts.apply(host.target, request);
      const error = outcome.error ?? unfinished;
      if (error) throw error.message.includes(situation.path) ? error : error.at(situation.path);
      if (outcome.changes.length > 0) written.add(situation.path);
      warnings.push(...outcome.findings.map(describeFinding).filter((text) => !foretold.includes(text)));
    }
    return { result: "done", warnings };
  } catch (error) {
    const earlier = written.size > 0 ? ` What was written to ${[...written].join(" and ")} before that stays.` : "";
    return { result: "failed", error: failureOn(host, error) + earlier, warnings };
  }
}

export function describeRollout(endings: ReadonlyMap<Job, Ending>): string[] {
  const byResult = groupBy(endings, ([, { result }]) => result);
  const names = (result: Ending["result"]): string[] => byResult.get(result)?.map(([{ host }]) => host.name) ?? [];
  const details = [...endings].flatMap(([{ host, failure }, { error, warnings = [] }]) => [
    ...warnings.map((warning) => `warning: ${host.name}: ${warning}`),
    ...(error !== undefined && failure === undefined ? `${host.name}: ${error}`.split("\n") : []),
  ]);
  const titles = { done: "Done on", failed: "FAILED on", "not-started": "Not started on" } as const;
  const lists = (["done", "failed", "not-started"] as const).flatMap((result) =>
    names(result).length > 0
      ? `${titles[result]} ${count(names(result).length, "host")}: ${names(result).join(", ")}`
      : [],
  );
  return [...details, ...lists].map(printable);
}
