import { requestOptions } from "../../provider/host/hosts";
import { planForReview } from "../../provider/plan/planner";
import { describeChanges } from "../../provider/report/review";
import { PATIENCE } from "../../provider/ssh/dial";
import { consoleFile } from "../../tools/hosts/stand-ins";
import { client, openssh } from "./hosts";
import { GETTY, request } from "./planning";

export const line = (name, status = "on") => `${name} "${GETTY.command}" vt100 ${status}\n`;

/** The options of a host whose console is its first serial port. */
export function headlessOptions(dialect, ttys, files = {}) {
  const console = consoleFile(dialect, dialect === "freebsd" || dialect === "dragonfly" ? "ttyu0" : "tty00");
  return { dialect, ttys, loginShell: "dash", files: { [console[0]]: console[1], ...files } };
}

export const headless = (dialect, ttys, files = {}) => openssh(headlessOptions(dialect, ttys, files));

export async function preview(target, entries) {
  const asked = request(entries, requestOptions(target));
  const situation = await client().read(target, asked, PATIENCE.commandLine);
  const [outcome] = planForReview(situation, [asked]).outcomes;
  const { findings } = outcome;
  const text = [...describeChanges(outcome, situation), ...findings.map(({ message }) => message)].join("\n");
  return { text, codes: findings.map(({ code }) => code) };
}
