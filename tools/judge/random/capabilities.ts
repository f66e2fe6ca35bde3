import { CAPABILITY_TYPES, type CapabilityValue, hasCapability } from "../../../provider/format/gettytab/capabilities";
import type { System } from "../system";
import type { Dice } from "./dice";

/** A 16550A with the usual clock has the first list, and lacks the second. */
export const SPEEDS = [1200, 9600, 19200, 38400, 57600, 115200];
const IMPOSSIBLE_SPEEDS = [230400, 460800, 100000];

/** The letters are in the names and commands that a person has to type. */
const CHARACTERS = ["\b", "\x7f", "\x03", "\x15", "\x04", "#", "@", "\r", "\n", "o", "t", "i"];
const CHATS = ['"" ATZ OK', '"" AT\\r OK\\r\\n', "RING ATA CONNECT"];
const SPEED = [...SPEEDS, ...IMPOSSIBLE_SPEEDS, 230400, 0];

const each = (names: string, values: readonly CapabilityValue[]): [string, readonly CapabilityValue[]][] =>
  names.split(" ").map((name) => [name, values]);

/** Sensible values and senseless ones. Text that is not listed is a control character. */
const VALUES = new Map([
  ...each("sp is os", SPEED),
  ...each("to", [1, 2, 2, 0, 60, 300]),
  ...each("de pf", [0, 1, 2, 600]),
  ...each("ct rt dc", [0, 1, 10]),
  ...each("c0 c1 c2", [0, 0x4b00, 0xcb00, 0xc300, 0x300, 0x3cb00, 0xffffffff]),
  ...each("i0 i1 i2", [0, 0x704, 0x2b02, 0x80, 0xffffffff]),
  ...each("l0 l1 l2", [0, 0x5cf, 0x5cb, 0x800000, 0xffffffff]),
  ...each("o0 o1 o2", [0, 2, 3, 7, 0xffffffff]),
  ...each("f0 f1 f2", [0, 0o40, 0o330, 0xffffffff]),
  ...each("lo", ["/usr/bin/login", "/sbin/nologin", "/usr/bin/false", "/nonexistent/login", "login"]),
  ...each("pp", ["/usr/sbin/pppd", "/usr/bin/false"]),
  ...each("ic ac", CHATS),
  ...each("im", ["\r\nLab: %h (%t)\r\n", "Authorized use only.\r\n", "%d\r\n"]),
  ...each("lm", ["%h login: ", "Login: ", "Name? "]),
  ...each("if", ["/etc/issue", "/etc/motd", "/nonexistent"]),
  ...each("iM", ["/bin/hostname", "/usr/bin/false", "/bin/cat"]),
  ...each("cl", ["\x1b[H\x1b[2J", "50\f"]),
  ...each("hn he", ["gw1", "@@@#"]),
  ...each("ev", ["LANG=C", "PATH=/nonexistent,TERM=dumb"]),
  ...each("tt", ["vt100", "nonesuch"]),
  ...each("df", ["%+", "%H:%M"]),
  ...each("Lo", ["C", "nonesuch"]),
]);

/** Those that decide most about a login are drawn as often as all the rest. */
const TELLING = ["sp", "sp", "sp", "al", "al", "lo", "lo", "ic", "to", "tc", "nx", "c2", "i2", "hw", "im", "lm"];

export function randomCapability(dice: Dice, system: System): [string, CapabilityValue] {
  const names = dice.chance(0.5) ? TELLING : [...CAPABILITY_TYPES.keys()];
  const name = dice.pick(names.filter((one) => hasCapability(one, system.dialect)));
  if (dice.chance(0.1)) return [name, name === "tc" ? "" : dice.pick([false, ""])];
  if (name === "al") return [name, dice.pick(["root", "nobody", "guest", "nonesuch", system.user ?? "root"])];
  if (name === "tc" || name === "nx") return [name, dice.pick([...system.classes, "fresh", "nonesuch"])];
  const usual = { text: CHARACTERS, number: [0, 1, 100], flag: [true] }[CAPABILITY_TYPES.get(name) ?? "flag"];
  return [name, dice.pick<CapabilityValue>(VALUES.get(name) ?? usual)];
}
