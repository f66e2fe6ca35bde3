import type { Traits } from "../dialects";

export const STATUSES = ["on", "off", "onifconsole", "onifexists"] as const;
/** The flags that ttyflags(8) applies, and a reload does not. */
export const DEVICE_FLAGS = ["local", "softcar", "rtscts", "mdmbuf", "dtrcts"] as const;
export const FLAGS = ["secure", "dialup", "network", ...DEVICE_FLAGS] as const;
export const SETTINGS = ["window", "class", "group"] as const;
/** In the order in which they are written on a line. */
export const FIELD_NAMES = ["command", "type", "status", ...FLAGS, ...SETTINGS, "comment"] as const;

/** Whether init runs a line's command. */
export type Status = (typeof STATUSES)[number];
export type Flag = (typeof FLAGS)[number];
export type Setting = (typeof SETTINGS)[number];
export type FieldName = (typeof FIELD_NAMES)[number];

/** The parts of a line. A field that is left out is not touched. */
export interface Fields {
  /** What init runs, with the line's name added as the last argument. A new line needs it. */
  command?: string;
  /** The terminal type, which becomes `TERM`. A new line needs it. */
  type?: string;
  /** Whether init runs the command. Default on a new line: off. */
  status?: Status;
  /** Whether root may log in here; on `console`, whether single-user mode skips the password. Default on a new line: false. */
  secure?: boolean;
  /** Marks a dial-in line (FreeBSD, DragonFly). Default on a new line: false. */
  dialup?: boolean;
  /** Marks a network line (FreeBSD, DragonFly). Default on a new line: false. */
  network?: boolean;
  /** Ignores modem control lines (NetBSD, OpenBSD). Default on a new line: false. */
  local?: boolean;
  /** Ignores hardware carrier (NetBSD, OpenBSD). Default on a new line: false. */
  softcar?: boolean;
  /** RTS/CTS flow control (NetBSD, OpenBSD). Default on a new line: false. */
  rtscts?: boolean;
  /** DTR/DCD flow control (NetBSD, OpenBSD). Default on a new line: false. */
  mdmbuf?: boolean;
  /** DTR/CTS flow control (NetBSD). Default on a new line: false. */
  dtrcts?: boolean;
  /** A window system to start before the command; `""` removes it. Default on a new line: none. */
  window?: string;
  /** The line's class (NetBSD); `""` removes it. Default on a new line: none. */
  class?: string;
  /** The line's group (FreeBSD, DragonFly); `""` removes it. Default on a new line: none. */
  group?: string;
  /** The trailing comment, without its `#`; `""` removes it. Default on a new line: none. */
  comment?: string;
}

/** Every field of a line that exists. Only the command and the type can be missing. */
export type LineFields = Required<Omit<Fields, "command" | "type">> & Pick<Fields, "command" | "type">;

/** What a line says by saying nothing. */
export const UNSET: Readonly<LineFields> = {
  status: "off",
  secure: false,
  dialup: false,
  network: false,
  local: false,
  softcar: false,
  rtscts: false,
  mdmbuf: false,
  dtrcts: false,
  window: "",
  class: "",
  group: "",
  comment: "",
};

export function namesIn(fields: Fields): FieldName[] {
  return FIELD_NAMES.filter((name) => fields[name] !== undefined);
}

export function pickFields(fields: Fields, names: readonly FieldName[]): Fields {
  return Object.fromEntries(names.filter((name) => fields[name] !== undefined).map((name) => [name, fields[name]]));
}

/** The fields of `wanted` that `actual` does not have. */
export function differences(wanted: Fields, actual: Fields | undefined): FieldName[] {
  return namesIn(wanted).filter((name) => wanted[name] !== actual?.[name]);
}

/** The fields worth writing down: those that are set, and the two that matter most even when they are not. */
export function essentials(fields: Fields): Fields {
  const worthIt = FIELD_NAMES.filter((field) => {
    const impliedByType = fields[field] === true && fields.type === field;
    return field === "status" || field === "secure" || (fields[field] !== UNSET[field] && !impliedByType);
  });
  return pickFields(fields, worthIt);
}

export function mapText<T extends Fields>(fields: T, convert: (value: string) => string): T {
  const result = { ...fields };
  for (const name of ["command", "type", ...SETTINGS, "comment"] as const) {
    const value = fields[name];
    if (value !== undefined) (result as Fields)[name] = convert(value);
  }
  return result;
}

/** The words that a system must know in order to carry these fields. */
export function wordsNeeded(fields: Fields): string[] {
  return [
    ...(fields.status ? [fields.status] : []),
    ...FLAGS.filter((flag) => fields[flag]),
    ...SETTINGS.filter((setting) => fields[setting]).map((setting) => `${setting}=`),
  ];
}

/** DragonFly writes a conditional status as two words: `onifexists` is `on ifexists`. */
export const CONDITIONS = ["ifconsole", "ifexists"] as const;

export function canSay(traits: Traits, word: string): boolean {
  return (
    traits.words.has(word) || CONDITIONS.some((condition) => word === `on${condition}` && traits.words.has(condition))
  );
}
