import { isDeepStrictEqual } from "node:util";
import type { Connection } from "../declaration/connection";
import { contextOf, DERIVED_OUTPUTS, declaredInputs, type Kind, type Properties, patternsOf } from "./inputs";
import { UNKNOWN } from "./internals/wire";

/** Inputs that govern how a change is made, and are no change themselves. */
const MANNER = ["connection", "reload", "allow", "restart", "verify"];

/** The inputs whose change makes it another line, or possibly another file. */
export function replacedInputs(olds: Properties, news: Properties): string[] {
  const address = (connection: unknown): unknown => {
    if (connection === UNKNOWN) return connection;
    const { host, port, proxy, transport } = connection as Connection;
    if (transport === "local") return transport;
    return [host, port ?? 22, proxy?.host, proxy?.port ?? 22];
  };
  const moved = isDeepStrictEqual(address(olds.connection), address(news.connection)) ? [] : ["connection"];
  return [...moved, ...["name", "root", "path"].filter((key) => (olds[key] ?? undefined) !== (news[key] ?? undefined))];
}

/** Whether the host has to be visited. */
export function asksSomethingElse(kind: Kind, olds: Properties, news: Properties): boolean {
  const asked = (inputs: Properties): unknown => {
    const declared = declaredInputs(kind, inputs);
    const patterns = patternsOf(inputs);
    // What the rest of the program declares decides which lines are unmanaged, and which are left to a pattern.
    const isOpenEnded = (declared.unmanaged ?? "keep") !== "keep" || patterns.length > 0;
    const spared = isOpenEnded ? contextOf(inputs).others : undefined;
    return [Object.fromEntries(Object.entries(declared).filter(([key]) => !MANNER.includes(key))), patterns, spared];
  };
  return !isDeepStrictEqual(asked(olds), asked(news));
}

/** Whether the state has to be written again. */
export function differs(kind: Kind, olds: Properties, news: Properties): boolean {
  const secrecyChanged = DERIVED_OUTPUTS[kind].some((key) => olds[key] !== news[key]);
  return (
    secrecyChanged ||
    asksSomethingElse(kind, olds, news) ||
    !isDeepStrictEqual(declaredInputs(kind, olds), declaredInputs(kind, news))
  );
}
