import { messageOf } from "../../format/errors";
import type { Remark } from "../../report/fold";
import type { Command } from "../internals/command";
import { currentCommand, say } from "../internals/run";
import { isForgotten } from "../request";
import { reviewAll, withComingClasses } from "./both-files";
import { departuresOf, type Stray } from "./departures";
import type { FileRun } from "./file";
import { Files } from "./reading";
import { type Member, type Step, type Stored, stepsOf, storedResources } from "./steps";
import { tell } from "./tell";

/** Reads each host once, and says what this run is going to do to its files. */
export async function preview(members: readonly Member[], stack: string): Promise<void> {
  const seen = currentCommand();
  // `destroy --run-program` runs the program, and deletes what is in it too. Like any other destroy, it has no report.
  if (seen?.operation === "destroy") return;
  const stored = await storedResources().catch(async (error: unknown) => {
    await say("warn", `The stack's state cannot be read, so what is given back is not shown: ${messageOf(error)}`);
    return [];
  });
  const steps = await stepsOf(members, stored);
  const command = seen ?? commandShownBy(steps);
  const works = withComingClasses(steps.flatMap(({ work }) => work ?? [])).filter(
    ({ visit, spec }) => visit !== "none" || !isForgotten(spec),
  );

  const files = new Files();
  try {
    await Promise.all(works.map(async (work) => (await files.read(work.spec, work.request))?.works.push(work)));
    const departures = await departuresOf(steps, stored, straysIn(files.runs, steps, stored, stack), command);
    await Promise.all(departures.map((departure) => files.addDeparture(departure)));
  } finally {
    files.close();
  }

  const unknown = steps
    .filter((step) => !step.work)
    .map(({ member }): Remark => {
      return { place: member.name, topic: "unknown", qualifier: "whose host or fields are not known yet", lines: [] };
    });
  const reviews = reviewAll(files.runs);
  await tell({
    remarks: [...unknown, ...files.remarks, ...reviews.flatMap((review) => review.remarks)],
    adopted: reviews.reduce((sum, review) => sum + review.adopted, 0),
    places: files.places,
    mayBeDestroy: !command.operation,
  });
}

/** Neither a refresh nor a destroy creates or updates anything. */
function commandShownBy(steps: readonly Step[]): Partial<Command> {
  return steps.some(({ work }) => work?.visit !== "none") ? { operation: "update" } : {};
}

function straysIn(runs: readonly FileRun[], steps: readonly Step[], stored: readonly Stored[], stack: string): Stray[] {
  const known = new Set([...steps, ...stored].map(({ id }) => id));
  return runs.flatMap(({ situation, works: [work] }) => {
    const owners = situation.ledger.claims.filter((claim) => claim.stack === stack).map((claim) => claim.owner);
    return work ? [...new Set(owners)].filter((id) => !known.has(id)).map((id) => ({ id, spec: work.spec })) : [];
  });
}
