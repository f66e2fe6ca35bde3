import { REFUSALS, WARNINGS } from "../../../provider/declaration/guard-codes";
import type { Case, Form, Step } from "../case";
import type { System } from "../system";
import { Dice } from "./dice";
import { type Layer, merged, ordinaryMove, randomClass, randomLine, wildMove } from "./moves";
import { randomStart, type Scene } from "./start";

const RELOADS = [
  true,
  false,
  false,
  "sleep 2; kill -s HUP 1",
  "sleep 2; kill -s HUP 1",
  "false",
  "kill -s HUP 1; false",
];

/** The form changes nothing else about a case, so that one can be run again in the other. */
export function randomCase(system: System, seed: string, index: number, form?: Form): Case {
  const dice = new Dice(`${system.dialect} ${seed} ${index}`);
  const { start, logins } = randomStart(dice, system);
  const scene = { dice, system, logins };
  const isOrdinary = dice.chance(0.25);
  const move = (): Layer => (isOrdinary || dice.chance(0.15) ? ordinaryMove(scene) : wildMove(scene));

  const first = { ...dice.few(move).reduce(merged), ...randomOptions(dice, isOrdinary) };
  // The files of a doomed host would lock it out at any boot.
  const reboots = (): boolean => !start.doomed && dice.chance(0.025);
  const steps: Step[] = [{ up: first, ...(reboots() && { reboot: true }) }];
  if (dice.chance(0.3)) steps.push({ up: merged(revised(scene, first, isOrdinary), move()) });
  if (dice.chance(0.25)) steps.push({ destroy: true });
  return {
    form: form ?? (index % 2 === 0 ? "per-line" : "per-host"),
    start,
    steps,
    ...(reboots() && { reboot: true }),
  };
}

function randomOptions(dice: Dice, isOrdinary: boolean): Layer {
  const options: Layer = {};
  if (dice.chance(0.4)) options.verify = dice.chance(0.8);
  if (dice.chance(0.4)) options.restart = dice.chance(0.8);
  if (isOrdinary) return options;
  if (dice.chance(0.25)) options.reload = dice.pick(RELOADS);
  const refusals = REFUSALS.filter((code) => code !== "last-login");
  // With every other guard passed over, the last one has to hold alone.
  if (dice.chance(0.2)) options.allow = refusals;
  else if (dice.chance(0.3)) options.allow = [...new Set(dice.few(() => dice.pick([...refusals, ...WARNINGS])))];
  return options;
}

/** The same inventory with some of its lines and classes dropped, and some changed. */
function revised(scene: Scene, layer: Layer, isOrdinary: boolean): Layer {
  const { dice } = scene;
  const revise = <T extends object>(declared: Record<string, T>, other: () => T): Record<string, T> =>
    Object.fromEntries(
      Object.entries(declared)
        .filter(() => dice.chance(0.65))
        .map(([name, own]) => [name, isOrdinary || "absent" in own || dice.chance(0.6) ? own : { ...own, ...other() }]),
    );
  return {
    ...layer,
    ...(layer.ttys && { ttys: revise(layer.ttys, () => randomLine(scene)) }),
    ...(layer.gettytab && { gettytab: revise(layer.gettytab, () => randomClass(scene)) }),
    ...(dice.chance(0.3) && randomOptions(dice, isOrdinary)),
  };
}
