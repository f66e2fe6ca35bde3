import type { Machine } from "./machine";

/** The terminals that the cases are made from. */
export interface Terminals {
  /** The kernel's first console. */
  readonly console: string;
  readonly headless: boolean;
  /** The lines where someone at the machine can log in now. */
  readonly logins: readonly string[];
  /** Screens that are on, but for the first. */
  readonly spareScreens: readonly string[];
  /** A serial port with nothing on it. */
  readonly spare: string;
  /** A node with no hardware behind it, where the system has such. */
  readonly hollow: string | undefined;
}

const isScreen = (name: string): boolean => /^tty[vEC]/.test(name);

export async function findTerminals(machine: Machine): Promise<Terminals> {
  const { shell, dialect } = machine;
  const hasDevfs = dialect !== "netbsd" && dialect !== "openbsd";
  const answer = await shell.run(hasDevfs ? "sysctl -n kern.console" : "sysctl kern.consdev");
  const consoles =
    answer
      .trim()
      .replace(/^.*= ?/, "")
      .split("/")[0]
      ?.split(",") ?? [];
  const headless = !consoles.some(isScreen);
  const gettys = await machine.gettys();
  const { entries } = await machine.document();

  const ports: Record<"there" | "hollow", string[]> = { there: [], hollow: [] };
  for (const name of hasDevfs ? ["ttyu1", "ttyu0", "ttyd1", "ttyd0"] : ["tty01", "tty00", "tty02", "tty03"]) {
    if (gettys.has(name) || consoles.includes(name)) continue;
    const said = await shell.run(`[ -e /dev/${name} ] && stty -f /dev/${name} speed; true`);
    if (/^\d/.test(said)) ports.there.push(name);
    else if (said.includes("not configured")) ports.hollow.push(name);
  }
  const [spare] = ports.there;
  if (spare === undefined) throw new Error("the host needs a serial port that has no login. Give it a second one.");
  const logins = [...gettys].filter(([name, { hasTerminal }]) => hasTerminal && !(headless && isScreen(name)));
  if (logins.length === 0) throw new Error("the host needs a getty that waits at its prompt. Log out of the console.");

  const screens = entries.filter(({ name, flags }) => isScreen(name) && flags.some((flag) => flag.startsWith("on")));
  return {
    console: consoles[0] ?? "",
    headless,
    logins: logins.map(([name]) => name),
    spareScreens: screens.slice(1).map(({ name }) => name),
    spare,
    hollow: ports.hollow[0],
  };
}
