import type { LineFields } from "../../format/ttys/fields";
import { rootPasswordOf } from "../../system/accounts";
import type { Change } from "../../system/change";
import { isEnabled } from "../../system/init";
import { consolesOf, isConsoleAlias } from "../../system/terminals";
import { twinsOf } from "../../system/whole-file";
import type { Finding } from "../findings";
import type { Situation } from "../situation";

/** Where the kernel does not say which is its console, these may be. */
const FIRST_SCREENS = ["ttyE0", "ttyC0"];

/** The guards of the console's terminal, and of single-user mode. */
export function guardConsole(changes: readonly Change[], lines: readonly Change[], situation: Situation): Finding[] {
  return [sameTerminal(changes, lines, situation), ...changes.map((change) => singleUser(change, situation))].filter(
    (finding) => finding !== undefined,
  );
}

function sameTerminal(changes: readonly Change[], lines: readonly Change[], situation: Situation): Finding | undefined {
  const known = consolesOf(situation) !== undefined;
  const mayShare = (name: string, other: Change): boolean =>
    other.name !== name &&
    isEnabled(other.after?.fields) &&
    [name, other.name].some(isConsoleAlias) &&
    [name, other.name].every((each) => isConsoleAlias(each) || FIRST_SCREENS.includes(each));

  for (const { name, before, after, givenBack } of changes) {
    if (givenBack || isEnabled(before?.fields) || !isEnabled(after?.fields)) continue;
    const [twin] = known ? twinsOf(name, lines, "after", situation) : lines.filter((other) => mayShare(name, other));
    if (!twin) continue;
    return {
      code: "same-terminal",
      message: `${name} and ${twin.name} ${known ? "are" : "may be"} one terminal, where two gettys would fight over the keyboard. Keep one of them off.`,
    };
  }
  return undefined;
}

function singleUser({ name, before, after, undeclared }: Change, { dialect, facts }: Situation): Finding | undefined {
  if (name !== "console" || dialect === "43bsd" || undeclared || facts.isJail) return undefined;
  if (before && !after) {
    return {
      code: "console-removed",
      message:
        "without a `console` line, single-user mode never asks for the root password. Keep the line, with status off.",
    };
  }
  const asks = (fields: LineFields | undefined): boolean => fields?.secure === false;
  if (asks(before?.fields) || !asks(after?.fields)) return undefined;
  if (rootPasswordOf(facts) === "empty") {
    return {
      code: "root-password-empty",
      message: "root's password is empty, so single-user mode gives a root shell all the same. Set one with passwd.",
    };
  }
  if (rootPasswordOf(facts) !== "locked") return undefined;
  return {
    code: "root-locked",
    message:
      "root's password is locked, so without `secure` on console nobody can enter single-user mode. Set a root password first.",
  };
}
