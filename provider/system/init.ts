import { TRAITS } from "../format/dialects";
import type { LineFields } from "../format/ttys/fields";
import type { Facts, System } from "./system";

/** init splits a command at blanks, with no shell and no search of PATH. */
export function argumentsOf(command: string | undefined): string[] {
  return (command ?? "").split(/[ \t]+/).filter((word) => word !== "");
}

export function programName(fields: LineFields | undefined): string {
  return argumentsOf(fields?.command)[0]?.split("/").at(-1) ?? "";
}

export const isGetty = (fields: LineFields | undefined): boolean => programName(fields).endsWith("getty");

/** The display managers, which offer a login on a screen by themselves. */
export const isGreeter = (fields: LineFields | undefined): boolean => /^(slim|[a-z]*dm)$/.test(programName(fields));

export const isEnabled = (fields: LineFields | undefined): boolean => fields !== undefined && fields.status !== "off";

export function deviceExists(name: string, facts: Facts): boolean | undefined {
  if (!facts.devices) return undefined;
  if (!name.includes("/")) return facts.devices.has(name);
  const found = facts.paths.get(`/dev/${name}`);
  return found && found !== "missing";
}

/** Whether init runs the line; undefined where its condition cannot be told from here. */
export function isActive(name: string, fields: LineFields | undefined, facts: Facts): boolean | undefined {
  if (fields?.status === "onifconsole") return facts.consoles?.includes(name);
  if (fields?.status === "onifexists") return deviceExists(name, facts);
  return fields?.status === "on";
}

/** ttyflags reads the running system's own file, so it is no use for a jail or an image. */
export function usesTtyflags({ dialect, running, reload }: System): boolean {
  return TRAITS[dialect].words.has("local") && running && reload !== false;
}

/** Whether the line's process opens the device. OpenBSD's init does so itself, whatever the command is. */
export function opensDevice(fields: LineFields | undefined, { dialect }: System): boolean {
  return fields?.status === "on" && (isGetty(fields) || dialect === "openbsd");
}

/** Where init and getty complain, by each system's stock syslog.conf. */
export function logOf({ dialect }: System): string {
  return dialect === "netbsd" || dialect === "openbsd" ? "/var/log/authlog" : "/var/log/messages";
}
