import { literalEscapes } from "../format/gettytab/values";
import { printable } from "../format/text";
import { devicePathProblem, quotesProblem } from "../format/ttys/pasted";
import type { FleetFile } from "./load";
import { layersOf } from "./resolve";

/** Values that are valid, but look copied from a file or a shell together with that one's syntax. */
export function likelySlips({ inventory, source }: FleetFile): string[] {
  const layers = Object.entries(inventory.hosts).flatMap(([name, host]) => layersOf(inventory, name, host));
  const distinct = new Map(layers.map((placed) => [placed.path.join("\n"), placed]));
  return [...distinct.values()].flatMap(({ path, layer: { ttys = {}, gettytab = {} } }) => {
    const at = (problem: string | undefined, ...keys: string[]): string[] =>
      problem ? [printable(`${source.locate({ path: [...path, ...keys], inKey: true })}: ${keys[1]}: ${problem}`)] : [];
    return [
      ...Object.entries(ttys).flatMap(([name, { command = "", absent }]) => [
        ...at(absent ? undefined : devicePathProblem(name), "ttys", name),
        ...at(quotesProblem(command), "ttys", name, "command"),
      ]),
      ...Object.entries(gettytab).flatMap(([name, capabilities]) =>
        Object.entries(capabilities).flatMap(([key, value]) => at(literalEscapes(key, value), "gettytab", name, key)),
      ),
    ];
  });
}
