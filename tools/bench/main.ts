// Usage: npm run bench [-- --runs N] [CASE...]. The cases are the keys in cases.ts, and `format`.
import { cpus, totalmem } from "node:os";
import { parseArgs } from "node:util";
import { messageOf } from "../../provider/format/errors";
import { Project } from "../engine/project";
import { OpenSshHost, openSshObstacle } from "../hosts/openssh";
import { SandboxHost } from "../hosts/sandbox";
import { casesOn } from "./cases";
import { installPeers } from "./contenders";
import { timeFormat } from "./format";
import { type Figures, measure, median } from "./measure";
import { report } from "./report";
import { BEFORE, type BenchHost, fileOf } from "./workload";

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

async function main(): Promise<void> {
  const { values, positionals } = parseArgs({
    options: { runs: { type: "string", default: "5" } },
    allowPositionals: true,
  });
  const known = [...Object.keys(casesOn([], [])), "format"];
  const chosen = positionals.length > 0 ? positionals : known;
  if (!chosen.every((key) => known.includes(key))) throw new Error(`The cases are: ${known.join(", ")}.`);
  if (!(Number(values.runs) >= 1)) throw new Error("--runs must be at least 1.");
  const obstacle = openSshObstacle();
  if (obstacle) throw new Error(`The benchmark runs on OpenSSH hosts, and ${obstacle}.`);
  const machine = await describeMachine();

  const results: Record<string, Figures> = {};
  const names: Record<string, { name: string }> = {};
  // The larger file goes first, so that the smaller is not timed on code that is still cold.
  for (const lines of chosen.includes("format") ? [10_000, 1000] : []) {
    for (const [work, seconds] of Object.entries(timeFormat(lines))) {
      results[work + lines] = { seconds };
      names[work + lines] = {
        name: `${work === "parse" ? "parsing" : "editing each of"} ${lines.toLocaleString("en")} lines`,
      };
    }
  }

  const [openssh, sandbox]: [BenchHost[], BenchHost[]] = [[], []];
  try {
    const ttys = fileOf(BEFORE);
    while (openssh.length < 10)
      openssh.push(await OpenSshHost.start({ ttys, loginShell: "dash", fullPath: true, gettys: false }));
    while (sandbox.length < 200) sandbox.push(await SandboxHost.start({ ttys, init: false }));
    const cases = casesOn(openssh, sandbox);
    const runs = new Map(
      Object.entries(cases)
        .filter(([key]) => chosen.includes(key))
        .map(([key, each]) => [key, { each, figures: [] as Figures[] }]),
    );
    // The cases take turns, so that a slow spell of the machine falls on all of them.
    for (let round = 1; round <= Number(values.runs); round++) {
      for (const { each, figures } of runs.values()) {
        figures.push(await measure(each));
        console.error(`${round}/${values.runs} ${each.name}: ${figures.at(-1)?.seconds?.toFixed(2)} s`);
      }
    }
    const timed = Object.fromEntries([...runs].map(([key, { figures }]) => [key, summarize(figures)]));
    console.log(
      `${machine} Medians of ${values.runs} runs.\n\n${report({ ...cases, ...names }, { ...timed, ...results })}`,
    );
  } finally {
    await Promise.all([...openssh, ...sandbox].map((host) => host.stop()));
  }
}

main().catch((error: unknown) => {
  console.error(messageOf(error));
  process.exitCode = 1;
});
