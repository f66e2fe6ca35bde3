import type { Dialect } from "../format/dialects";
import type { Situation } from "./situation";

const SCREENS: Readonly<Record<Dialect, RegExp | undefined>> = {
  "43bsd": undefined,
  // syscons gives its control device as the console's name.
  "freebsd-legacy": /^(ttyv[0-9a-f]|consolectl)$/,
  freebsd: /^(ttyv[0-9a-f]|consolectl)$/,
  dragonfly: /^(ttyv[0-9a-f]|consolectl)$/,
  netbsd: /^tty[E-H]\d+$/,
  openbsd: /^tty[C-J][0-9ab]$/,
};

export function isScreen(name: string, { dialect }: Situation): boolean {
  return SCREENS[dialect]?.test(name) ?? false;
}

/** These are no terminal of their own, but lead to whichever the kernel uses as its console. */
export const isConsoleAlias = (name: string): boolean => name === "console" || name === "constty";

/** The kernel's consoles. Those of the host say nothing of a jail or an image. */
export function consolesOf({ facts, running }: Situation): readonly string[] | undefined {
  return running && !facts.jailed && facts.consoles?.length ? facts.consoles : undefined;
}

/** The terminal behind a line, as ps names it. */
export function terminalOf(name: string, situation: Situation): string {
  return (isConsoleAlias(name) && consolesOf(situation)?.[0]) || name;
}

/** A virtual screen that may have no display: headless FreeBSD runs gettys on eight of them. */
export function isUnseenScreen(name: string, situation: Situation): boolean {
  return isScreen(name, situation) && consolesOf(situation)?.some((each) => isScreen(each, situation)) === false;
}

/** Whether only opening the node can tell if there is hardware behind it. devfs has no other nodes. */
export function mayLackHardware(name: string, situation: Situation): boolean {
  if (situation.dialect === "freebsd" || situation.dialect === "dragonfly" || !situation.running) return false;
  return !isConsoleAlias(name) && !consolesOf(situation)?.includes(name);
}
