import type { FlatClass } from "../../../provider/declaration/classes";
import type { Edit, HandEdit, Start } from "../case";
import type { System } from "../system";
import type { Dice } from "./dice";
import { getty, loginLine, TYPES } from "./fields";

/** A line that is on when the host boots. */
export interface Login {
  readonly name: string;
  readonly port: number;
  readonly class: string;
}

/** What a change is drawn for. */
export interface Scene {
  readonly dice: Dice;
  readonly system: System;
  readonly logins: readonly Login[];
}

const ownClass = (port: number): string => `site${port}`;

/** One login, the keeper, is sound by construction. Anything may be wrong with the others. */
export function randomStart(dice: Dice, system: System): { start: Start; logins: Login[] } {
  const logins = randomLogins(dice, system);
  const usable = logins.filter(({ port }) => logins.filter((other) => other.port === port).length === 1);
  const keeper = dice.pick(usable);
  const account = system.user !== undefined && dice.chance(0.3);

  const ttys: Edit["ttys"] = {};
  const gettytab: Edit["gettytab"] = {};
  for (const name of [...system.aliases, ...system.ports]) ttys[name] = { status: "off" };
  for (const login of logins) {
    const secure = (login === keeper && !account) || dice.chance(0.7);
    ttys[login.name] = { ...loginLine(system, login.class), secure };
    if (login.name === "ttyu0" && dice.chance(0.6)) ttys[login.name] = { ...ttys[login.name], status: "onifconsole" };
    if (login.class === ownClass(login.port)) gettytab[login.class] = { tc: dice.pick(system.classes) };
  }
  const start: Start = { ttys, ...(Object.keys(gettytab).length > 0 && { gettytab }), ...(account && { account }) };

  const enterable = usable.filter(({ name }) => account || ttys[name]?.secure);
  if (dice.chance(0.15)) start.job = dice.pick(enterable).port;
  if (dice.chance(0.2)) start[dice.pick(["session", "mistyped"])] = dice.pick(enterable).port;
  if (dice.chance(0.25)) start.aged = true;

  if (logins.length === 1 && dice.chance(0.1)) {
    const edit = { ttys: { [keeper.name]: dice.pick(BREAKAGES) }, when: "after", reloaded: false } as const;
    return { start: { ...start, edits: [edit], doomed: true }, logins };
  }
  // Two gettys on one terminal are trouble enough.
  if (usable.length === logins.length && dice.chance(0.35)) {
    const isVisited = start.job !== undefined || start.session !== undefined || start.mistyped !== undefined;
    start.edits = dice.few(() => randomHandEdit({ dice, system, logins }, keeper, isVisited));
  }
  return { start, logins };
}

function randomLogins(dice: Dice, system: System): Login[] {
  const [first = "", ...others] = system.ports;
  const more = others.flatMap((name, index) => (dice.chance(0.3) ? [{ name, port: index + 1 }] : []));
  const names = dice.weighted<string[]>([
    [8, [first]],
    ...system.aliases.map((alias): [number, string[]] => [system.dialect === "netbsd" ? 6 : 1, [alias]]),
    [more.length > 0 ? 2 : 0, []],
    [more.length > 0 ? 1 : 0, ["console", first]],
  ]);
  return [...names.map((name) => ({ name, port: 0 })), ...more].map((line) => ({
    ...line,
    class: dice.chance(0.3) ? ownClass(line.port) : dice.pick(system.classes),
  }));
}

const BREAKAGES = [
  { command: "/usr/bin/false" },
  { command: getty("std.230400") },
  { command: getty("nonesuch") },
  { status: "off" },
] as const;

const classBreakages = (name: string): Edit[] => [
  { gettytab: { [name]: { sp: 230400 } } },
  { gettytab: { [name]: { lo: "/sbin/nologin" } } },
  { gettytab: { [name]: { absent: true }, renamed: { sp: 9600 } } },
];

function randomHandEdit({ dice, system, logins }: Scene, keeper: Login, isVisited: boolean): HandEdit {
  const any = dice.pick(logins);
  const harmless: Edit[] = [
    { ttys: { [any.name]: { comment: "by hand" } } },
    { ttys: { [any.name]: { type: dice.pick(TYPES) } } },
    { ttys: { [any.name]: { command: getty(dice.pick(system.classes)) } } },
    { gettytab: { [any.class]: dice.pick<FlatClass>([{ im: "By hand\r\n" }, { sp: 57600 }]) } },
    { gettytab: { unused: { sp: 2400 } } },
    ...system.ports.slice(1).map((name) => ({ ttys: { [name]: loginLine(system, "std.9600") } })),
  ];
  const harmful = logins
    .filter((login) => login !== keeper)
    .flatMap(({ name, port, class: its }): Edit[] => [
      ...[...BREAKAGES, { secure: false }].map((fields) => ({ ttys: { [name]: fields } })),
      ...(its === ownClass(port) ? classBreakages(its) : []),
    ]);
  const isHarmful = harmful.length > 0 && dice.chance(0.7);
  // A visitor needs the port to work until they have come.
  const when = isHarmful && isVisited ? "after" : dice.pick(["before", "after", "after"]);
  return { ...dice.pick(isHarmful ? harmful : harmless), when, reloaded: dice.chance(0.35) };
}
