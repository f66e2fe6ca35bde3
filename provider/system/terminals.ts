import { type Dialect, TRAITS } from "../format/dialects";
import type { System } from "./system";

const SCREENS: Readonly<Record<Dialect, RegExp | undefined>> = {
  "43bsd": undefined,
  // syscons gives its control device as the console's name.
  "freebsd-legacy": /^(ttyv[0-9a-f]|consolectl)$/,
  freebsd: /^(ttyv[0-9a-f]|consolectl)$/,
  dragonfly: /^(ttyv[0-9a-f]|consolectl)$/,
  netbsd: /^tty[E-H]\d+$/,
  openbsd: /^tty[C-J][0-9ab]$/,
};

export function isScreen(name: string, { dialect }: System): boolean {
  return SCREENS[dialect]?.test(name) ?? false;
}

/** These are no terminal of their own, but lead to whichever the kernel uses as its console. */
export const isConsoleAlias = (name: string): boolean => name === "console" || name === "constty";

/** The kernel's consoles. Those of the host say nothing of a jail or an image. */
export function consolesOf({ facts, running }: System): readonly string[] | undefined {
  return running && !facts.jailed && facts.consoles?.length ? facts.consoles : undefined;
}

/** The terminal behind a line, as ps names it. */
export function terminalOf(name: string, system: System): string {
  return (isConsoleAlias(name) && consolesOf(system)?.[0]) || name;
}

const CALL_OUT = /^(cua|dty)/;

/** The hardware behind a line. A serial port has a second node for calling out. */
export const portOf = (name: string, system: System): string => terminalOf(name, system).replace(CALL_OUT, "tty");

/** Of two lines on one port, at least one has such a name. */
export const isSecondName = (name: string): boolean => isConsoleAlias(name) || CALL_OUT.test(name);

/** A call-out node cannot be opened while the port is open under another name, as the console's may be at any boot. */
export function callsOutOnConsole(name: string, system: System): boolean {
  return CALL_OUT.test(name) && (consolesOf(system)?.includes(portOf(name, system)) ?? false);
}

/** Where a person has to be in order to use a line. */
export function seatOf(name: string, system: System): string {
  const port = portOf(name, system);
  return isScreen(port, system) ? "the screen" : port;
}

/** A virtual screen that may have no display: headless FreeBSD runs gettys on eight of them. */
export function isUnseenScreen(name: string, system: System): boolean {
  return isScreen(name, system) && consolesOf(system)?.some((each) => isScreen(each, system)) === false;
}

/** Whether only opening the node can tell if there is hardware behind it. devfs has no other nodes. */
export function mayLackHardware(name: string, system: System): boolean {
  if (system.dialect === "freebsd" || system.dialect === "dragonfly" || !system.running) return false;
  return !isConsoleAlias(name) && !consolesOf(system)?.includes(name);
}

/** Whether a login there hangs on device flags. The kernel never waits for a carrier on its console. */
export function mayNeedCarrier(name: string, system: System): boolean {
  const port = portOf(name, system);
  return TRAITS[system.dialect].words.has("local") && !isScreen(port, system) && !consolesOf(system)?.includes(port);
}
