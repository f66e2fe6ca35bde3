import { setTimeout as sleep } from "node:timers/promises";
import type { HandEdit, Start } from "../case";
import { Visitor } from "../serial/visitor";
import { awaitPrompts } from "../serial/way-in";
import type { Guest } from "./guest";

/** The process ids of what belongs to other people. */
export interface Bystanders {
  readonly jobs: readonly string[];
  readonly session?: string;
}

/** The first keeps the name of a login shell. The pause lets both ignore HUP before the logout sends one. */
const JOBS = ["(trap '' HUP; sleep 86400; :) >/dev/null 2>&1 &", "nohup sleep 86400 >/dev/null 2>&1 & sleep 1;"];

/** Times on the host are in whole seconds, and an edit has to be plainly later than the getty. */
const LATER_MS = 3000;
/** As long as a getty takes to prompt, where a reload may or may not have started one. */
const RESTART_MS = 2500;
/** With the two seconds before its prompt, more than the five that init asks of a getty. */
const AGEING_MS = 4000;

/** Brings the host into a start state, from any other. Gives the reason if it cannot. */
export async function stage(guest: Guest, start: Start): Promise<Bystanders | string> {
  const { files, gettys, link, ports } = guest;
  const terms = guest.terms(start.account);
  const editsMade = (when: HandEdit["when"]): HandEdit[] => (start.edits ?? []).filter((edit) => edit.when === when);
  const editByHand = async (edits: readonly HandEdit[]): Promise<void> => {
    for (const edit of edits) {
      await files.edit(edit);
      if (!edit.reloaded) continue;
      guest.clearScreens();
      await link.run("kill -s HUP 1");
      await awaitPrompts(ports, terms, RESTART_MS);
    }
  };

  await guest.startAfresh(() => files.lay(start, start.account === true));
  if (!(await awaitPrompts(ports, terms))) return "no port shows a prompt";
  if (editsMade("before").length > 0) {
    await editByHand(editsMade("before"));
    guest.clearScreens();
    await gettys.respawn();
    if (!(await awaitPrompts(ports, terms))) return "no port shows a prompt after the hand edits";
  }

  const visitorAt = (index: number): Visitor => {
    const port = ports[index];
    if (!port) throw new Error(`the case needs ${index + 1} serial ports.`);
    return new Visitor(port, terms);
  };
  const jobs: string[] = [];
  if (start.job !== undefined) {
    const visitor = visitorAt(start.job);
    const shell = await visitor.logIn();
    if (!shell) return "nobody could log in to start a job";
    for (const command of JOBS) {
      const job = await visitor.startJob(command);
      if (!job) return "no job could be started";
      jobs.push(job);
    }
    visitor.logOut(shell);
    if (!(await visitor.awaitPrompt())) return "there is no prompt after the job's logout";
  }
  const prompted = performance.now();
  const session = start.session === undefined ? undefined : (await visitorAt(start.session).logIn())?.pid;
  if (start.session !== undefined && !session) return "nobody could log in";
  if (start.mistyped !== undefined && !(await visitorAt(start.mistyped).mistype("root")))
    return "no password could be mistyped";

  if (editsMade("after").length > 0) {
    await sleep(Math.max(0, prompted + LATER_MS - performance.now()));
    await editByHand(editsMade("after"));
  }
  if (start.aged) {
    const since = editsMade("after").some(({ reloaded }) => reloaded) ? performance.now() : prompted;
    await sleep(Math.max(0, since + AGEING_MS - performance.now()));
  }
  for (const job of jobs) if (!(await guest.isRunning(job))) return "a job did not outlive the logout";
  // A session that a hand edit has ended is not the product's doing.
  return { jobs, session: session && (await guest.isRunning(session)) ? session : undefined };
}
