import type { LineFields } from "../../format/ttys/fields";
import type { Change } from "../../system/change";
import { isEnabled } from "../../system/init";
import type { Logins } from "../../system/logins";
import { consolesOf, isConsoleAlias } from "../../system/terminals";
import { twinsOf } from "../../system/whole-file";
import type { Finding } from "../findings";
import type { Request } from "../request";
import type { Situation } from "../situation";

/** Where the kernel does not say which is its console, these may be. */
const FIRST_SCREENS = ["ttyE0", "ttyC0"];

/** The guards of the ways in that need no network: the terminals' logins, and single-user mode. */
export function guardLogins(
  changes: readonly Change[],
  request: Request,
  lines: readonly Change[],
  logins: Logins,
  situation: Situation,
): Finding[] {
  return [
    lastLogin(changes, logins, situation) ?? consoleLogin(changes, logins),
    sameTerminal(changes, request, lines, situation),
    ...changes.map((change) => singleUser(change, situation)),
  ].filter((finding) => finding !== undefined);
}

const among = (changes: readonly Change[], names: readonly string[]): string[] =>
  changes.filter(({ name }) => names.includes(name)).map(({ name, undeclared }) => name + (undeclared ? BY_HAND : ""));

const BY_HAND = " (which was edited by hand, and not reloaded)";

function lastLogin(changes: readonly Change[], logins: Logins, { facts }: Situation): Finding | undefined {
  const lost = among(changes, logins.given);
  if (logins.verdict !== "lost" || lost.length === 0) return undefined;
  const byReason = new Map<string, string[]>();
  for (const [name, reason] of logins.passedOver) byReason.set(reason, [...(byReason.get(reason) ?? []), name]);
  const reasons = [...byReason].map(([reason, names]) => ` Not counted: ${names.join(", ")}, as ${reason}.`);
  const basis = facts.children ? "" : " What runs there cannot be seen, so this goes by the file.";
  return {
    code: "last-login",
    message: `without ${lost.join(", ")}, no terminal is sure to offer a login, which leaves only the network.${reasons.join("")}${basis} Turn another line on first.`,
  };
}

function consoleLogin(changes: readonly Change[], logins: Logins): Finding | undefined {
  const lost = among(changes, logins.onConsole);
  if (lost.length === 0) return undefined;
  return {
    code: "console-login",
    message: `without ${lost.join(", ")}, the kernel's console offers no login. Keep it, unless you can reach another terminal of this host.`,
  };
}

function sameTerminal(
  changes: readonly Change[],
  { goingOff = [] }: Request,
  lines: readonly Change[],
  situation: Situation,
): Finding | undefined {
  const known = consolesOf(situation) !== undefined;
  const mayShare = (name: string, other: Change): boolean =>
    other.name !== name &&
    isEnabled(other.after?.fields) &&
    [name, other.name].some(isConsoleAlias) &&
    [name, other.name].every((each) => isConsoleAlias(each) || FIRST_SCREENS.includes(each));

  for (const { name, before, after, givenBack } of changes) {
    if (givenBack || isEnabled(before?.fields) || !isEnabled(after?.fields)) continue;
    const twins = known ? twinsOf(name, lines, "after", situation) : lines.filter((other) => mayShare(name, other));
    const twin = twins.find((other) => !goingOff.includes(other.name));
    if (!twin) continue;
    return {
      code: "same-terminal",
      message: `${name} and ${twin.name} ${known ? "are" : "may be"} one terminal, where two gettys would fight over the keyboard. Keep one of them off.`,
    };
  }
  return undefined;
}

function singleUser({ name, before, after, undeclared }: Change, { dialect, facts }: Situation): Finding | undefined {
  if (name !== "console" || dialect === "43bsd" || undeclared) return undefined;
  if (before && !after) {
    return {
      code: "console-removed",
      message:
        "without a `console` line, single-user mode never asks for the root password. Keep the line, with status off.",
    };
  }
  const asks = (fields: LineFields | undefined): boolean => fields?.secure === false;
  if (asks(before?.fields) || !asks(after?.fields)) return undefined;
  if (facts.rootPassword === "empty") {
    return {
      code: "root-password-empty",
      message: "root's password is empty, so single-user mode gives a root shell all the same. Set one with passwd.",
    };
  }
  if (facts.rootPassword !== "locked") return undefined;
  return {
    code: "root-locked",
    message:
      "root's password is locked, so without `secure` on console nobody can enter single-user mode. Set a root password first.",
  };
}
