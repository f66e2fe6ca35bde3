import { setTimeout as sleep } from "node:timers/promises";
import { messageOf, TtysError } from "../format/errors";
import { nextWrite, restoringWrite } from "../plan/next-write";
import type { Outcome } from "../plan/outcome";
import { type Plan, planForApply } from "../plan/planner";
import { isSameLedger } from "../plan/record";
import type { Request, Situation } from "../plan/situation";
import { type Commit, commit } from "./commit";
import { Unreachable } from "./errors";
import type { Remote } from "./remote";
import { type Survey, survey } from "./survey";
import { linesToVerify, linesWithoutProcess } from "./verify";

export interface Result {
  readonly situation: Situation;
  readonly outcome: Outcome;
  /** The request failed after the host may have changed, so its claims must be kept all the same. */
  readonly unfinished?: TtysError;
  readonly unappliedFlags?: readonly string[];
}

/** Gives the requests so far. Each call may give more, and always the earlier ones first. */
export type Gather = () => readonly Request[];

const CONTENTION_MS = 120_000;
const LONGEST_PAUSE_MS = 2000;
const REREADS_FOR_LATECOMERS = 3;

/** Reads again if more requests came meanwhile: one more read is cheaper than one more write and reload. */
export async function surveyFor(
  remote: Remote,
  gather: Gather,
  hasMore: () => boolean,
): Promise<[Survey, readonly Request[]]> {
  let lost = false;
  for (let reads = 0; ; reads++) {
    const requests = gather();
    try {
      const found = await survey(remote, requests);
      if (!hasMore() || reads >= REREADS_FOR_LATECOMERS) return [found, requests];
    } catch (error) {
      // A pooled connection may have died unnoticed. A read is safe to repeat.
      if (lost || !(error instanceof Unreachable) || !error.message.includes("was lost")) throw error;
      lost = true;
    }
  }
}

/** Brings one file to what the requests declare. It throws only if the file is untouched. */
export async function transact(remote: Remote, first: Survey, requests: readonly Request[]): Promise<Result[]> {
  const deadline = Date.now() + CONTENTION_MS;
  let partlyDone: Result[] | undefined;
  try {
    for (let found = first, losses = 0; ; found = await survey(remote, requests)) {
      const { situation } = found;
      const plan = planForApply(situation, requests);
      const results = plan.outcomes.map((outcome) => ({ situation, outcome }));
      const write = nextWrite(situation, plan, found.untidy);
      if (!write) return results;

      const sent = await commit(remote, found, write);
      if (sent.result === "unfinished") return results.map((result) => ({ ...result, unfinished: sent.error }));
      if (sent.result === "contended") await backOff(++losses, deadline, situation.path);
      else if (write.final)
        return await verified(
          remote,
          situation,
          plan,
          results.map((result) => withFlagFailures(result, sent)),
        );
      else partlyDone = results;
    }
  } catch (error) {
    if (!partlyDone || !(error instanceof TtysError)) throw error;
    return partlyDone.map((result) => ({ ...result, unfinished: error }));
  }
}

async function backOff(losses: number, deadline: number, path: string): Promise<void> {
  if (Date.now() > deadline) {
    throw new TtysError(
      "contended",
      `${path} was locked or kept changing for ${CONTENTION_MS / 1000} s, and was left alone. Find what writes it (ps -axww | grep bsd-ttys), then run again.`,
    );
  }
  await sleep(Math.random() * Math.min(50 * 2 ** losses, LONGEST_PAUSE_MS));
}

function withFlagFailures(result: Result, { unappliedFlags, complaint }: Extract<Commit, { result: "done" }>): Result {
  const { request, changes } = result.outcome;
  const own = unappliedFlags.filter(
    (name) => request.entries.has(name) || changes.some((change) => change.name === name),
  );
  if (own.length === 0) return result;
  const message = `the file is written and reloaded, but ttyflags failed for ${own.join(", ")} (${complaint || "it gave no reason"}). Check the device, then run again.`;
  return { ...result, unappliedFlags: own, unfinished: new TtysError("ttyflags-failed", message) };
}

/** Takes the requests whose lines did not start back out of the file, and leaves the others in. */
async function verified(remote: Remote, situation: Situation, plan: Plan, results: Result[]): Promise<Result[]> {
  const expected = new Map(plan.outcomes.map((outcome) => [outcome, linesToVerify(outcome, situation)]));
  const failing = (dead: readonly string[], outcome: Outcome): string[] =>
    expected.get(outcome)?.filter((name) => dead.includes(name)) ?? [];
  let dead = [...expected.values()].flat();
  try {
    dead = await linesWithoutProcess(remote, dead, situation.reload === true);
    if (dead.length === 0) return results;

    const good = plan.outcomes.filter((outcome) => !outcome.error && failing(dead, outcome).length === 0);
    const fallback = planForApply(
      situation,
      good.map((outcome) => outcome.request),
    );
    const now = await survey(remote, []);
    const untouched = now.situation.content === plan.content && isSameLedger(now.situation.ledger, plan.ledger);
    const sent = untouched ? await commit(remote, now, restoringWrite(situation, plan, fallback)) : undefined;
    if (sent?.result === "unfinished") throw sent.error;
    if (sent?.result !== "done") throw new Error("someone else has changed the file since.");

    return results.map((result) => {
      const { outcome } = result;
      const names = failing(dead, outcome).join(", ");
      if (names === "") return { ...result, outcome: fallback.outcomes[good.indexOf(outcome)] ?? outcome };
      const message = `no process stayed running on ${names}, so the change was undone and init reloaded. See the host's log (/var/log/messages, /var/log/authlog) for the cause.`;
      return { situation, outcome: { ...outcome, error: new TtysError("not-running", message) } };
    });
  } catch (error) {
    return results.map((result) => {
      const names = failing(dead, result.outcome).join(", ");
      const message = `no process was seen on ${names}, and the change could not be undone: ${messageOf(error)} Check the line on the host.`;
      return names === "" ? result : { ...result, unfinished: new TtysError("not-running", message) };
    });
  }
}
