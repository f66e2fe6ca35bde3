import { setTimeout as sleep } from "node:timers/promises";
import { effectOf, isActive } from "../plan/init";
import type { Outcome } from "../plan/outcome";
import type { Situation } from "../plan/situation";
import { Unreachable } from "./errors";
import type { Remote } from "./remote";
import { linesOf, sessionsOf } from "./survey";

const PAUSE_MS = 1000;
const LOOKS = 6;

/** The lines on which a request that asks for `verify` expects a new process. */
export function linesToVerify({ request, changes }: Outcome, situation: Situation): string[] {
  if (!request.verify || situation.reload === false) return [];
  return changes
    .filter((change) => !change.givenBack && ["starts", "restarts"].includes(effectOf(change, situation)))
    .filter(({ name, after }) => isActive(name, after?.fields, situation.facts))
    .map((change) => change.name);
}

/** Those of `names` that never show one process twice running. A getty that dies at once comes back under a new id. */
export async function linesWithoutProcess(
  remote: Remote,
  names: readonly string[],
  childOfInit: boolean,
): Promise<string[]> {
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
