import type { Declaration } from "../../../provider/declaration/declaration";
import { TRAITS } from "../../../provider/format/dialects";
import { canSay, FIELD_NAMES, type FieldName, STATUSES, wordsNeeded } from "../../../provider/format/ttys/fields";
import { PROGRAMS, type System } from "../system";
import type { Dice } from "./dice";

export const getty = (name: string): string => `/usr/libexec/getty ${name}`;

export const TYPES = ["vt100", "vt220", "xterm", "dumb"];

/** A whole line that gives a login, with a carrier or without. */
export function loginLine({ dialect }: System, name: string): Declaration {
  const local = canSay(TRAITS[dialect], "local");
  return { command: getty(name), type: "vt100", status: "on", secure: true, ...(local && { local }) };
}

function valuesOf(field: FieldName, dice: Dice, system: System): readonly (string | boolean)[] {
  const sound = getty(dice.pick(system.classes));
  switch (field) {
    case "command":
      return [
        ...[sound, sound, sound, `${sound} extra`, "/usr/libexec/getty", "getty Pc"],
        ...["std.230400", "nonesuch", "default", "al.Pc", "d1200", "Auto-baud", "DSW"].map(getty),
        ...["/usr/bin/false", "/nonexistent/getty Pc", "none", PROGRAMS.daemon, `${PROGRAMS.wrapper} std.9600`],
      ];
    case "type":
      return [...TYPES, "unknown", "dialup", "network"];
    case "status":
      return [...STATUSES, "off"];
    case "window":
      return ["", PROGRAMS.daemon, "/usr/bin/false", "/nonexistent/X"];
    case "class":
    case "group":
      return ["", "default", "nonesuch"];
    case "comment":
      return ["", "rack 4", "on secure"];
    default:
      return [true, false];
  }
}

/** One field, in words that the system has. */
export function randomField(dice: Dice, system: System): Declaration {
  const fits = (fields: Declaration): boolean =>
    wordsNeeded(fields).every((word) => canSay(TRAITS[system.dialect], word));
  const known = FIELD_NAMES.filter((field) => fits({ [field]: field === "status" ? "on" : "x" }));
  const field = dice.pick([...known, "command", "command", "status", "status", "secure"]);
  return dice.pick(
    valuesOf(field, dice, system)
      .map((value) => ({ [field]: value }))
      .filter(fits),
  );
}
