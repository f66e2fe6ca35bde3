import type { Connection } from "../../provider/declaration/connection";
import { dialectOf } from "../../provider/format/dialects";
import { messageOf } from "../../provider/format/errors";
import { Hosts } from "../../provider/host/hosts";
import { casesFor } from "./cases";
import { Machine } from "./machine";
import { quoted, type Shell } from "./shell";
import { findTerminals } from "./terminals";
import { Trial } from "./trial";

const RECORDS = "/var/db/bsd-ttys";
const GETTYTAB = "/etc/gettytab";

export function describeLiveTest(host: string): string {
  return [
    `This rewrites /etc/ttys and ${GETTYTAB} on ${host} some fifty times, and signals its init.`,
    "It opens the serial ports, stops and kills gettys, and at times leaves the host with no login but the network.",
    "Then it puts both files back. Use a host that you can lose, where nobody is logged in on a terminal.",
  ].join("\n");
}

/** Runs every case on the host's own files and init, as root, and leaves them as they were. Gives the number that failed. */
export async function runLive(
  shell: Shell,
  connection: Connection,
  say: (line: string) => void,
  stop?: AbortSignal,
): Promise<number> {
  const machine = await meet(shell);
  const terminals = await findTerminals(machine);
  const scratch = (await shell.run("mktemp -d /tmp/bsd-ttys-live.XXXXXXXXXX")).trim();
  const [ttys, copy] = [quoted(machine.path), `${scratch}/ttys`];
  await shell.run(`cp ${ttys} ${copy} && cp ${GETTYTAB} ${scratch}/gettytab`);
  say(`${machine.dialect}, with its console on ${terminals.console}. Until the end, the originals are in ${scratch}.`);

  const hosts = new Hosts(60_000);
  const trial = new Trial(machine, terminals, hosts, { connection });
  const [files, gettys] = [[await machine.read(), await machine.read(GETTYTAB)], await machine.gettys()];
  const restore = async (): Promise<void> => {
    await shell.run(
      `cat ${copy} >${ttys} && cat ${scratch}/gettytab >${GETTYTAB} && rm -rf ${RECORDS} && kill -s HUP 1`,
    );
    // A child that init was throttling outlives the first.
    await shell.run("sleep 1; kill -s HUP 1");
    for (const [name, { pid, hasTerminal }] of await machine.gettys()) {
      if (!hasTerminal && gettys.get(name)?.hasTerminal) await shell.run(`sleep 5; kill -s HUP ${pid} || true`);
    }
    await trial.awaitGettys(gettys);
  };
  let failures = 0;
  try {
    for (const { title, run } of casesFor(terminals, machine.dialect, scratch)) {
      if (stop?.aborted) throw new Error("interrupted. The host's files are as they were.");
      try {
        await run(trial);
        await trial.giveBack();
        if ((await machine.read()) !== files[0] || (await machine.read(GETTYTAB)) !== files[1])
          throw new Error("the files were not given back");
        await trial.awaitGettys(gettys);
        say(`ok: ${title}`);
      } catch (error) {
        failures++;
        say(`FAILED: ${title}: ${messageOf(error)}`);
        await restore();
      }
    }
  } finally {
    hosts.close();
    await restore();
  }
  await shell.run(`rm -rf ${scratch}`);
  return failures;
}

async function meet(shell: Shell): Promise<Machine> {
  const [system = "", release = "", architecture = "", uid] = (await shell.run("uname -srm; id -u")).split(/\s/);
  const dialect = dialectOf(system, release);
  if (!dialect) throw new Error(`the host runs ${system}, which is not a BSD.`);
  if (uid !== "0") throw new Error("the live test must log in as root. Name the host as root@HOST.");
  const exists = async (path: string): Promise<boolean> =>
    (await shell.run(`[ -e ${quoted(path)} ] && echo yes; true`)) !== "";
  if (await exists(RECORDS))
    throw new Error(`the host has ${RECORDS}, so a stack may manage it. Use one that is disposable.`);
  const own = `/etc/ttys.${architecture}`;
  return new Machine(shell, dialect, dialect === "netbsd" && (await exists(own)) ? own : "/etc/ttys");
}
