import type { Declaration } from "../../provider/declaration/declaration";
import { DIALECTS, type Dialect, TtysDocument } from "../../provider/format";
import { sampleTtys } from "../hosts/tree";

export interface Scene {
  readonly name: string;
  readonly dialect: Dialect;
  readonly ttys: Buffer;
  readonly declared: Record<string, Declaration>;
}

const serial = (speed: string): Declaration => ({
  command: `/usr/libexec/getty ${speed}`,
  type: "vt100",
  status: "on",
  comment: "serial console",
});

export function sampleScenes(): Scene[] {
  const scene = (dialect: Dialect, declared: Scene["declared"]): Scene => ({
    name: dialect,
    dialect,
    ttys: sampleTtys(dialect),
    declared,
  });
  return [
    scene("freebsd", { console: { secure: false }, ttyv3: { status: "off" }, ttyu1: serial("3wire.115200") }),
    scene("netbsd", { tty00: { status: "on", type: "vt100", local: true }, ttyE2: { secure: false } }),
    scene("openbsd", { tty00: serial("std.115200"), ttyC0: { status: "on" } }),
  ];
}

/** Changes that suit whatever the file holds, in the dialect that finds least fault with it. */
export function sceneFor(ttys: Buffer, given: Dialect | undefined): Scene {
  const candidates: Dialect[] = given ? [given] : ["freebsd", ...DIALECTS.filter((dialect) => dialect !== "43bsd")];
  const named = (dialect: Dialect): number => Number(ttys.toString("latin1").toLowerCase().includes(`$${dialect}`));
  const score = (dialect: Dialect): number => 2 * new TtysDocument(ttys, dialect).diagnostics.length - named(dialect);
  const dialect = candidates.reduce((best, each) => (score(each) < score(best) ? each : best));

  const { entries, diagnostics } = new TtysDocument(ttys, dialect);
  const names = entries.map((entry) => entry.name);
  const unique = (name: string): boolean => names.indexOf(name) === names.lastIndexOf(name);
  const secure =
    diagnostics.length > 0
      ? undefined
      : entries.findLast(({ name, flags }) => flags.includes("secure") && unique(name));
  let spare = 0;
  while (names.includes(`ttyU${spare}`)) spare++;
  const declared = { ...(secure && { [secure.name]: { secure: false } }), [`ttyU${spare}`]: serial("std.115200") };
  return { name: dialect, dialect, ttys, declared };
}
