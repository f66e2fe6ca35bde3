import { setTimeout as sleep } from "node:timers/promises";
import { messageOf, TtysError } from "../format/errors";
import { effectOf, isActive } from "../plan/init";
import { restoringWrite } from "../plan/next-write";
import type { Outcome } from "../plan/outcome";
import { type Plan, planForApply } from "../plan/planner";
import { isSameLedger } from "../plan/record";
import type { Situation } from "../plan/situation";
import { Unreachable } from "../ssh/errors";
import { commit } from "./commit";
import type { Remote } from "./remote";
import type { Result } from "./result";
import { linesOf, sessionsOf, survey } from "./survey";

const PAUSE_MS = 1000;
const LOOKS = 6;

/** The lines on which a request that asks for `verify` expects a new process. */
function linesToVerify({ request, changes }: Outcome, situation: Situation): string[] {
  if (!request.verify || situation.reload === false) return [];
  return changes
    .filter((change) => !change.givenBack && ["starts", "restarts"].includes(effectOf(change, situation)))
    .filter(({ name, after }) => isActive(name, after?.fields, situation.facts))
    .map((change) => change.name);
}

/** Those of `names` that never show one process twice running. A getty that dies at once comes back under a new id. */
async function linesWithoutProcess(remote: Remote, names: readonly string[], childOfInit: boolean): Promise<string[]> {
  let waiting = [...names];
  let earlier = new Set<string>();
  for (let look = 0; look < LOOKS && waiting.length > 0; look++) {
    if (look > 0) await sleep(PAUSE_MS);
    const reply = await remote.run("processes", []);
    if (reply.status !== "ok") throw new Unreachable("the remote shell ended early.");
    const rows = linesOf(reply, "processes").map((row) => row.trim().split(/\s+/));
    const running = rows
      .filter(([, parent]) => !childOfInit || parent === "1")
      .map((row) => ({ name: row.at(-1), key: `${row[0]} ${row.at(-1)}` }));
    const steady = new Set(running.filter(({ key }) => earlier.has(key)).map(({ name }) => name));
    // An autologin leaves no getty to find, only its session.
    const sessions = look > 0 ? sessionsOf(reply) : new Map();
    waiting = waiting.filter((name) => !steady.has(name) && !sessions.has(name));
    earlier = new Set(running.map(({ key }) => key));
  }
  return waiting;
}

/** Takes the requests whose lines did not start back out of the file, and leaves the others in. */
export async function verify(remote: Remote, situation: Situation, plan: Plan, results: Result[]): Promise<Result[]> {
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
