import { setTimeout as sleep } from "node:timers/promises";
import { TtysError } from "../format/errors";
import { requireConfirmed } from "../plan/confirmation";
import type { Finding } from "../plan/findings";
import { nextWrite } from "../plan/next-write";
import { planForApply } from "../plan/planner";
import type { Request } from "../plan/request";
import type { Situation } from "../plan/situation";
import { commit } from "./commit";
import { oweFlags, withFlagFailures } from "./device-flags";
import { finishTrial, owedTrial, stillOwed } from "./owed-trial";
import type { Remote } from "./remote";
import type { Result } from "./result";
import { survey } from "./survey";
import { afterFailedWatch, withSkippedWatch } from "./verify";

const CONTENTION_MS = 120_000;
const LONGEST_PAUSE_MS = 4000;

/** Brings one file to what the requests declare. It throws only if the file is as it was. */
export async function transact(remote: Remote, first: Situation, all: readonly Request[]): Promise<Result[]> {
  const deadline = Date.now() + CONTENTION_MS;
  const withoutHardware = new Set<string>();
  const failed = new Map<Request, Result>();
  const said = new Map<Request, readonly Finding[]>();
  const inOrder = (rest: readonly Result[]): Result[] =>
    all
      .flatMap((request) => failed.get(request) ?? rest.filter(({ outcome }) => outcome.request === request))
      .map((result) => withFindings(result, said.get(result.outcome.request) ?? []));
  let requests = all;
  let isResumed = false;
  let partlyDone: Result[] | undefined;
  try {
    for (let read = first, losses = 0; ; read = await survey(remote, requests)) {
      // What the planner derives from a situation is kept by its identity, so it is copied only when it must be.
      const situation = withoutHardware.size > 0 ? { ...read, facts: { ...read.facts, withoutHardware } } : read;
      const trial = owedTrial(situation);
      if (trial && !isResumed) {
        const findings = await finishTrial(remote, situation, trial, requests);
        isResumed = findings !== "contended";
        if (findings === "contended") await backOff(LONGEST_PAUSE_MS, deadline, situation.path);
        else for (const request of requests) said.set(request, findings);
        continue;
      }
      const plan = planForApply(situation, requests);
      const results = plan.outcomes.map((outcome) => ({ situation, outcome }));
      requireConfirmed(results, partlyDone);
      const write = nextWrite(situation, plan);
      if (!write) return inOrder(results);
      if (situation.trial) throw stillOwed(situation);

      const started = Date.now();
      const sent = await commit(remote, situation, write);
      switch (sent.result) {
        case "unfinished":
          return inOrder(results.map((result) => ({ ...result, unfinished: sent.error })));
        case "contended":
          // A commit is slow when many compete, so its own time is the measure of how long to stand back.
          await backOff((Date.now() - started) * 2 ** (++losses + 1), deadline, situation.path);
          break;
        case "no-hardware":
          for (const name of sent.names) withoutHardware.add(name);
          break;
        case "dead":
          // The host has put the whole file back, so the requests that are not to blame are made again.
          for (const result of afterFailedWatch(results, sent, partlyDone !== undefined))
            failed.set(result.outcome.request, result);
          requests = requests.filter((request) => !failed.has(request));
          if (!sent.undone || requests.length === 0) return inOrder(results);
          break;
        case "done":
          if (write.owesFlags && sent.unappliedFlags.length > 0) await oweFlags(remote, requests, sent.unappliedFlags);
          if (write.final)
            return inOrder(results.map((result) => withSkippedWatch(withFlagFailures(result, sent), sent)));
          partlyDone = results;
          for (const { outcome } of results)
            said.set(outcome.request, [...(said.get(outcome.request) ?? []), ...outcome.findings]);
      }
    }
  } catch (error) {
    if (!partlyDone || !(error instanceof TtysError)) throw error;
    return inOrder(partlyDone.map((result) => ({ ...result, unfinished: error })));
  }
}

function withFindings(result: Result, earlier: readonly Finding[]): Result {
  const { outcome } = result;
  const more = earlier.filter(({ message }) => !outcome.findings.some((finding) => finding.message === message));
  return more.length > 0 ? { ...result, outcome: { ...outcome, findings: [...more, ...outcome.findings] } } : result;
}

async function backOff(mostMs: number, deadline: number, path: string): Promise<void> {
  if (Date.now() > deadline) {
    throw new TtysError(
      "contended",
      `${path} was locked or kept changing for ${CONTENTION_MS / 1000} s, and was left alone. Find what writes it (ps -axww | grep bsd-ttys), then run again.`,
    );
  }
  await sleep(Math.random() * Math.min(mostMs, LONGEST_PAUSE_MS));
}
