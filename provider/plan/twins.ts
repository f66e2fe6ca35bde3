/** A login that moves between two lines of one port moves in one write, whichever resources declare them. */
import type { Line } from "../format/ttys/line";
import { matcherOf } from "../format/ttys/patterns";
import { isActive } from "../system/init";
import { fieldsByName } from "../system/running";
import { portOf } from "../system/terminals";
import type { Claim } from "./record";
import { ofResource, type Request } from "./request";
import type { Situation } from "./situation";
import { tenureOf } from "./tenure";

function activeIn(lines: readonly Line[], { facts }: Situation): string[] {
  return [...fieldsByName(lines)].flatMap(([name, fields]) => (isActive(name, fields, facts) ? name : []));
}

/** Each of these lines that comes on, with each other line that would then be on for its port. */
export function newTwins(
  names: readonly string[],
  after: () => readonly Line[],
  situation: Situation,
): [string, string][] {
  const before = new Set(activeIn(situation.lines, situation));
  const coming = names.filter((name) => !before.has(name));
  const active = coming.length > 0 ? activeIn(after(), situation) : [];
  return coming
    .filter((name) => active.includes(name))
    .flatMap((name) =>
      active
        .filter((twin) => twin !== name && portOf(twin, situation) === portOf(name, situation))
        .map((twin): [string, string] => [name, twin]),
    );
}

/** What the rest of the run is going to do to a line that the request does not declare. */
export function fateOf(name: string, claim: Claim | undefined, request: Request): "goes-off" | "leaves" | "stays" {
  const { goingOff = [], staying } = ofResource(request);
  if (goingOff.includes(name)) return "goes-off";
  const isMatched = (keys: readonly string[] = []): boolean => keys.some((key) => matcherOf(key)(name));
  if (isMatched(staying)) return "stays";
  if (isMatched(goingOff)) return "goes-off";
  return claim && tenureOf(claim, request) === "leaving" ? "leaves" : "stays";
}

/** Whether the line is on only because of its claim. */
export function isTurnedOnBy({ name, original }: Claim, parse: (text: string) => Line, situation: Situation): boolean {
  return original === null || !activeIn([parse(original)], situation).includes(name);
}
