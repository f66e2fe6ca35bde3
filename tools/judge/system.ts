import type { Dialect } from "../../provider/format";

/** On the host: the original files, and the programs that cases name. It has to outlast a reboot. */
export const FOLDER = "/var/tmp/bsd-ttys-judge";
export const PROGRAMS = { daemon: `${FOLDER}/daemon`, wrapper: `${FOLDER}/wrapper` } as const;

/** All that a random case knows of its host. The kernel's console is taken to be the first port. */
export interface System {
  readonly dialect: Dialect;
  readonly ports: readonly string[];
  readonly callOuts: readonly string[];
  /** Other names for the first port. */
  readonly aliases: readonly string[];
  /** A screen's name, without its number. */
  readonly screen: string;
  /** Stock classes that give a login on a serial port. */
  readonly classes: readonly string[];
  /** The second account, if there is one. */
  readonly user: string | undefined;
}

const STANDARD = ["std.9600", "std.19200", "std.38400", "std.115200", "Pc"];
const THREE_WIRE = ["3wire", "3wire.9600", "3wire.115200", ...STANDARD];
const NAMES = {
  freebsd: { port: "ttyu", callOut: "cuau", screen: "ttyv", aliases: ["console"], classes: THREE_WIRE },
  dragonfly: { port: "ttyd", callOut: "cuaa", screen: "ttyv", aliases: ["console"], classes: THREE_WIRE },
  netbsd: { port: "tty0", callOut: "dty0", screen: "ttyE", aliases: ["console", "constty"], classes: STANDARD },
  openbsd: { port: "tty0", callOut: "cua0", screen: "ttyC", aliases: ["console"], classes: STANDARD },
};

export function systemOf(dialect: Dialect, ports: number, user: string | undefined): System {
  if (dialect === "43bsd" || dialect === "freebsd-legacy") throw new Error(`the judge does not know ${dialect}.`);
  const { port, callOut, ...rest } = NAMES[dialect];
  const numbered = (stem: string): string[] => Array.from({ length: ports }, (_, index) => `${stem}${index}`);
  return { dialect, ports: numbered(port), callOuts: numbered(callOut), ...rest, user };
}
