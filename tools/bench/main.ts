// Usage: npm run bench [-- --runs N] [--write] [CASE...]. The cases are the keys in cases.ts and format.ts.
// --write puts the results into docs/performance.md.
import { readFileSync, writeFileSync } from "node:fs";
import { cpus, totalmem } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { messageOf } from "../../provider/format/errors";
import { Project } from "../engine/project";
import { openSshObstacle } from "../hosts/openssh";
import { CHECKOUT } from "../run";
import { CASES } from "./cases";
import { installPeers } from "./contenders";
import { Fleets } from "./fleets";
import { FORMAT_CASES, measureFormat } from "./format";
import { type Figures, measure, median } from "./measure";
import { report } from "./report";

const PAGE = join(CHECKOUT, "docs/performance.md");

function summarize(runs: readonly Figures[]): Figures {
  const all = (figure: string): number[] => runs.map((run) => run[figure] ?? 0);
  const medians = Object.keys(runs[0] ?? {}).map((figure) => [figure, median(all(figure))]);
  return { ...Object.fromEntries(medians), least: Math.min(...all("seconds")), most: Math.max(...all("seconds")) };
}

async function describeMachine(): Promise<string> {
  const project = new Project();
  const version = (await project.pulumi(["version"]).finally(() => project.remove())).stdout.trim();
  const hardware = `${cpus().length} cores (${cpus()[0]?.model}), ${Math.round(totalmem() / 2 ** 30)} GiB`;
  return `${hardware}; Node ${process.versions.node}, Pulumi ${version}, ${await installPeers()}.`;
}

interface Timed {
  readonly name: string;
  readonly once?: boolean;
}

/** The cases take turns, so that a slow spell of the machine falls on all of them. */
async function timeCases<T extends Timed>(
  cases: Readonly<Record<string, T>>,
  keys: readonly string[],
  rounds: number,
  time: (each: T) => Figures | Promise<Figures>,
): Promise<Record<string, Figures>> {
  const runs = Object.entries(cases)
    .filter(([key]) => keys.includes(key))
    .map(([key, each]) => ({ key, each, figures: [] as Figures[] }));
  const failed = new Set<T>();
  for (let round = 1; round <= rounds; round++) {
    for (const { each, figures } of runs.filter((run) => round === 1 || !run.each.once)) {
      try {
        figures.push(await time(each));
        console.error(`${round}/${rounds} ${each.name}: ${figures.at(-1)?.seconds?.toPrecision(3)} s`);
      } catch (error) {
        // The other cases' minutes are not thrown away for it.
        console.error(`${round}/${rounds} ${each.name} FAILED, and is left out: ${messageOf(error)}`);
        failed.add(each);
        process.exitCode = 1;
      }
    }
  }
  return Object.fromEntries(
    runs.filter(({ each }) => !failed.has(each)).map(({ key, figures }) => [key, summarize(figures)]),
  );
}

async function main(): Promise<void> {
  const { values, positionals } = parseArgs({
    options: { runs: { type: "string", default: "5" }, write: { type: "boolean" } },
    allowPositionals: true,
  });
  const known = Object.keys({ ...CASES, ...FORMAT_CASES });
  const chosen = positionals.length > 0 ? positionals : known;
  if (!chosen.every((key) => known.includes(key))) throw new Error(`The cases are: ${known.join(", ")}.`);
  if (!/^[1-9]\d*$/.test(values.runs)) throw new Error("--runs must be a whole number above 0.");
  if (values.write && positionals.length > 0)
    throw new Error("--write takes the figures of one whole run: name no case.");
  const obstacle = openSshObstacle();
  if (obstacle) throw new Error(`The benchmark runs on OpenSSH hosts, and ${obstacle}.`);
  const heading = `${await describeMachine()} Medians of ${values.runs} runs.`;

  const rounds = Number(values.runs);
  // These go first, while no hosts fill this process's heap.
  const formats = await timeCases(FORMAT_CASES, chosen, rounds, measureFormat);
  const fleets = new Fleets();
  const commands = await timeCases(CASES, chosen, rounds, async (each) =>
    measure(each, await fleets.get(each.fleet)),
  ).finally(() => fleets.stop());
  const results = { ...commands, ...formats };
  console.log(`${heading}\n\n${report({ ...CASES, ...FORMAT_CASES }, results)}`);
  if (!values.write) return;
  const section = `## Results\n\n${heading}\n\n${report(CASES, results)}\n\n`;
  writeFileSync(
    PAGE,
    readFileSync(PAGE, "utf8").replace(/^## Results\n.*?(?=^## )/ms, () => section),
  );
}

main().catch((error: unknown) => {
  console.error(messageOf(error));
  process.exitCode = 1;
});
