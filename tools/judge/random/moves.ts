import type { FlatClass } from "../../../provider/declaration/classes";
import type { Declaration } from "../../../provider/declaration/declaration";
import type { Step } from "../case";
import { randomCapability, SPEEDS } from "./capabilities";
import { getty, loginLine, randomField, TYPES } from "./fields";
import type { Scene } from "./start";

export type Layer = NonNullable<Step["up"]>;

const OFF: Declaration = { status: "off" };

/** What an administrator does on an ordinary day. */
export function ordinaryMove({ dice, system, logins }: Scene): Layer {
  const login = dice.pick(logins);
  const sound = loginLine(system, dice.pick(system.classes));
  const consoleNames = [...system.aliases, ...system.ports.slice(0, 1)];
  const leaving = logins.filter(({ port }) => port === 0).map(({ name }) => [name, OFF]);
  return dice.pick<Layer>([
    { ttys: { [system.ports.at(-1) ?? ""]: sound } },
    { ttys: { [`${system.screen}[1-7]`]: OFF } },
    { ttys: { [login.name]: { type: dice.pick(TYPES) } } },
    { ttys: { [login.name]: { comment: "rack 4" } } },
    { ttys: { [login.name]: { command: sound.command } } },
    { ttys: { nonesuch: { status: "on", optional: true } } },
    { ttys: { ...Object.fromEntries(leaving), [dice.pick(consoleNames)]: sound } },
    { gettytab: { [dice.pick([login.class, "default"])]: { im: "\r\nLab: %h\r\n" } } },
    { gettytab: { [login.class]: { sp: dice.pick(SPEEDS) } } },
    { gettytab: { fresh: { sp: dice.pick(SPEEDS), np: true } }, ttys: { [login.name]: { command: getty("fresh") } } },
  ]);
}

/** Anything at all, but mostly to what gives the host its logins. */
export function wildMove(scene: Scene): Layer {
  const { dice, system, logins } = scene;
  const allOff = Object.fromEntries(logins.map(({ name }) => [name, OFF]));
  const sound = (): Declaration => loginLine(system, dice.pick(system.classes));
  const fresh = (): FlatClass => ({ tc: dice.pick(system.classes), ...randomClass(scene) });
  const anyName = (): string => dice.pick([...system.ports, ...system.ports, ...system.aliases, ...system.callOuts]);
  const loginName = (): string => dice.pick(logins).name;
  const className = (): string =>
    dice.weighted([
      [6, dice.pick(logins).class],
      [2, "default"],
      [1, dice.pick(system.classes)],
    ]);
  const pattern = (): string =>
    dice.pick(["*", "tty*", "cons*", `${system.ports[0]?.slice(0, -1)}[0-3]`, `${system.screen}?`, "nonesuch*"]);

  return dice.weighted<() => Layer>([
    [6, () => ({ ttys: { [loginName()]: randomLine(scene) } })],
    [2, () => ({ ttys: { [loginName()]: dice.pick([OFF, OFF, { secure: false }, { absent: true }]) } })],
    [3, () => ({ ttys: { [anyName()]: { ...sound(), ...(dice.chance(0.5) && randomLine(scene)) } } })],
    [3, () => ({ ttys: { ...allOff, [anyName()]: { ...sound(), ...(dice.chance(0.6) && randomLine(scene)) } } })],
    [8, () => ({ gettytab: { [className()]: randomClass(scene) } })],
    [1, () => ({ gettytab: { [className()]: { absent: true } } })],
    [3, () => ({ gettytab: { fresh: fresh() }, ttys: { [loginName()]: { command: getty("fresh") } } })],
    [3, () => ({ gettytab: { fresh: fresh() }, ttys: { ...allOff, [anyName()]: loginLine(system, "fresh") } })],
    [2, () => ({ gettytab: { [className()]: randomClass(scene) }, ttys: { [loginName()]: OFF } })],
    [
      3,
      () => ({ ttys: { [pattern()]: { ...randomField(dice, system), ...(dice.chance(0.3) && { optional: true }) } } }),
    ],
    [1, () => ({ ttys: { [dice.pick([pattern(), anyName()])]: { absent: true } } })],
    [1, () => ({ ttys: { [dice.pick([anyName(), `${system.screen}1`])]: { ...randomLine(scene), optional: true } } })],
    [2, () => ({ unmanaged: dice.pick(["off", "off", "remove", "keep"]) })],
  ])();
}

export function randomLine({ dice, system }: Scene): Declaration {
  return Object.assign({}, ...dice.few(() => randomField(dice, system)));
}

export function randomClass({ dice, system }: Scene): FlatClass {
  return Object.fromEntries(dice.few(() => randomCapability(dice, system)));
}

/** Field by field, the later wins. `absent` stands alone. */
export function merged(earlier: Layer, later: Layer): Layer {
  const both = <T extends { absent?: boolean }>(a: Record<string, T> = {}, b: Record<string, T> = {}) => ({
    ...a,
    ...Object.fromEntries(
      Object.entries(b).map(([name, own]) => [name, own.absent || a[name]?.absent ? own : { ...a[name], ...own }]),
    ),
  });
  return {
    ...earlier,
    ...later,
    ...(later.ttys && { ttys: both(earlier.ttys, later.ttys) }),
    ...(later.gettytab && { gettytab: both(earlier.gettytab, later.gettytab) }),
  };
}
