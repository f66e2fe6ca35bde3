// Tests the package on a BSD host that the user names.
import { homedir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline/promises";
import { parseArgs } from "node:util";
import type { Connection } from "../../provider/declaration/connection";
import { messageOf } from "../../provider/format/errors";
import { parseDestination } from "../../provider/ssh/endpoint";
import { account } from "../../provider/ssh/ssh-config";
import { JUDGE_OPTIONS, JUDGE_USAGE, judgeOptions, type Options } from "../judge/options";
import { describeLiveTest, runLive } from "../live/run";
import { Shell } from "../live/shell";
import { runInScratchRoot } from "./scratch-root";

const USAGE = `Usage: npm run test:host -- [--live [--yes]] [--transport ssh2|openssh] [USER@]HOST[:PORT]
${JUDGE_USAGE}`;

function sshArgumentsFor({ host, port, user }: Connection): string[] {
  const config = homedir() === account().homedir ? [] : ["-F", join(homedir(), ".ssh", "config")];
  return [
    ...config,
    "-o",
    "BatchMode=yes",
    ...(port ? ["-p", `${port}`] : []),
    ...(user ? ["-l", user] : []),
    "--",
    host,
  ];
}

async function agrees(): Promise<boolean> {
  if (!process.stdin.isTTY) throw new Error("there is no terminal to ask on. To go ahead, add --yes.");
  const terminal = createInterface({ input: process.stdin, output: process.stdout });
  const answer = await terminal.question("Go ahead? [y/N] ").finally(() => terminal.close());
  return /^y(es)?$/i.test(answer.trim());
}

async function live(connection: Connection, yes: boolean): Promise<void> {
  console.log(describeLiveTest(connection.host));
  if (!yes && !(await agrees())) return console.log("Nothing was done.");
  const interrupt = new AbortController();
  process.once("SIGINT", () => interrupt.abort());
  const shell = new Shell(sshArgumentsFor(connection));
  const failures = await runLive(shell, connection, console.log, interrupt.signal).finally(() => shell.close());
  if (failures > 0) throw new Error(`${failures} of the cases. The host's files are as they were.`);
  console.log("All passed, and the host's files are as they were.");
}

async function judge(connection: Connection, options: Options, yes: boolean): Promise<void> {
  // Loaded only now, since it brings in Pulumi.
  const { describeJudge, runJudge } = await import("../judge/run.js");
  console.log(describeJudge(connection.host));
  if (!yes && !(await agrees())) return console.log("Nothing was done.");
  const interrupt = new AbortController();
  // Not `once`: npm and tsx pass a signal on, so one ^C can come twice.
  for (const signal of ["SIGINT", "SIGTERM"])
    process.on(signal, () => interrupt.abort(new Error("interrupted. The host's files are as they were.")));
  const failures = await runJudge(sshArgumentsFor(connection), connection, options, console.log, interrupt.signal);
  if (failures > 0) throw new Error(`${failures} of the cases. The host's files are as they were.`);
  console.log("All passed, and the host's files are as they were.");
}

async function main(): Promise<void> {
  const { values, positionals } = parseArgs({
    options: { live: { type: "boolean" }, yes: { type: "boolean" }, transport: { type: "string" }, ...JUDGE_OPTIONS },
    allowPositionals: true,
  });
  const [destination, ...extra] = positionals;
  const { transport } = values;
  const isKnown = transport === undefined || transport === "ssh2" || transport === "openssh";
  if (destination === undefined || extra.length > 0 || !isKnown) throw new Error(USAGE);
  const connection: Connection = { ...parseDestination(destination), ...(transport && { transport }) };
  const options = judgeOptions(values, process.env);
  if (options && !values.live) throw new Error(USAGE);
  if (options) await judge(connection, options, values.yes === true);
  else if (values.live) await live(connection, values.yes === true);
  else await runInScratchRoot(connection, sshArgumentsFor(connection));
}

main().catch((error: unknown) => {
  console.error(`failed: ${messageOf(error)}`);
  process.exitCode = 1;
});
