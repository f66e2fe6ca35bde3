import type { Connection } from "../../provider/declaration/connection";
import type { Case } from "./case";
import { Guest } from "./guest/guest";
import { Link } from "./guest/link";
import { Hearing } from "./hearing";
import type { Options } from "./options";
import { Port } from "./serial/port";
import { awaitPrompts } from "./serial/way-in";
import { FOLDER } from "./system";
import { Tally } from "./tally";
import { Trial, type Verdict } from "./trial";

export function describeJudge(host: string): string {
  return [
    `This rewrites /etc/ttys, /etc/gettytab and the password file on ${host} for each case, and signals its init.`,
    "It kills whatever runs on a terminal, reboots the host, and can make its kernel panic.",
    "Then it puts the files back. Use a host that you can lose.",
  ].join("\n");
}

/** Runs the cases, and leaves the host as it was. Gives the number that failed. */
export async function runJudge(
  sshArguments: readonly string[],
  connection: Connection,
  options: Options,
  say: (line: string) => void,
  stop?: AbortSignal,
): Promise<number> {
  const ports: Port[] = [];
  const link = new Link(sshArguments, ports);
  try {
    for (const socket of options.sockets) ports.push(await Port.open(socket));
    const guest = await Guest.meet(link, ports, options.access);
    say(
      `${guest.system.dialect}, on ${guest.system.ports.join(" and ")}. Until the end, the originals are in ${FOLDER}.`,
    );

    const [tally, started] = [new Tally(), performance.now()];
    const attempt = (given: Case): Promise<Verdict> => {
      stop?.throwIfAborted();
      return new Trial(guest, connection, given, stop).run();
    };
    try {
      await new Hearing(guest.system, options, attempt, tally, say).hearAll();
    } finally {
      for (const line of tally.describe((performance.now() - started) / 1000)) say(line);
      await putBack(guest);
    }
    // A written case has no replacement, so a void one is something that was not tested.
    return tally.failures + ("written" in options.cases ? tally.voids : 0);
  } finally {
    link.close();
    for (const port of ports) port.close();
  }
}

async function putBack(guest: Guest): Promise<void> {
  await guest.startAfresh(() => guest.files.restore());
  if (!(await awaitPrompts(guest.ports, guest.terms(false)))) await guest.reboot();
  await guest.files.discardOriginals();
}
