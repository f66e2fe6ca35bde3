import { type Dialect, type Fields, TtysDocument } from "../../provider/format";

/** A kind of installation: its untouched file, and the lines that its administrators tend to change. */
export interface StockFile {
  readonly role: string;
  readonly dialect: Dialect;
  readonly ttys: string;
  readonly serial: string;
  readonly screens: readonly string[];
}

export interface MixedHost {
  readonly name: string;
  readonly dialect: Dialect;
  readonly ttys: string;
}

const names = (stem: string, suffixes: string): string[] => [...suffixes].map((suffix) => stem + suffix);

const getty = (lines: readonly string[], gettyClass: string, rest: string): string[] =>
  lines.map((name) => `${name}\t"/usr/libexec/getty ${gettyClass}"\t${rest}`);

const file = (...lines: (string | string[])[]): string => `# A stand-in.\n${lines.flat().join("\n")}\n`;

const NO_CONSOLE_LOGIN = "console\tnone\t\t\t\tunknown\toff secure";
const XDM = 'ttyv8\t"/usr/local/bin/xdm -nodaemon"\txterm\toff secure';

/** Stand-ins, with as many lines of each kind as the stock files of these systems. */
export const STOCK_FILES: readonly StockFile[] = [
  {
    role: "web",
    dialect: "freebsd",
    serial: "ttyu0",
    screens: names("ttyv", "567"),
    ttys: file(
      NO_CONSOLE_LOGIN,
      getty(names("ttyv", "01234567"), "Pc", "xterm\tonifexists secure"),
      XDM,
      getty(names("ttyu", "0123"), "3wire", "vt100\tonifconsole secure"),
      getty(["dcons"], "std.115200", "vt100\toff secure"),
      getty(["xc0", "rcons"], "std.115200", "vt100\tonifconsole secure"),
    ),
  },
  {
    role: "build",
    dialect: "netbsd",
    serial: "tty00",
    screens: names("ttyE", "23"),
    ttys: file(
      getty(["console"], "Pc", "vt100\ton  secure"),
      getty(["constty"], "Pc", "vt100\toff secure"),
      getty(["ttyE0"], "Pc", "wsvt25\toff secure"),
      getty(names("ttyE", "123"), "Pc", "wsvt25\ton  secure"),
      getty(names("tty0", "01234567"), "std.9600", "unknown\toff secure"),
    ),
  },
  {
    role: "gw",
    dialect: "openbsd",
    serial: "tty00",
    screens: names("ttyC", "235"),
    ttys: file(
      getty(["console"], "std.9600", "vt220\toff secure"),
      getty(names("ttyC", "01235"), "std.9600", "vt220\ton  secure"),
      getty(names("ttyC", "46789ab"), "std.9600", "vt220\toff secure"),
      getty(names("tty0", "01234567"), "std.9600", "unknown\toff"),
      names("ttyp", "0123456789abcdef").map((name) => `${name}\tnone\t\t\t\tnetwork`),
    ),
  },
  {
    role: "store",
    dialect: "dragonfly",
    serial: "ttyd0",
    screens: names("ttyv", "567"),
    ttys: file(
      NO_CONSOLE_LOGIN,
      getty(names("ttyv", "01234567"), "Pc", "cons25\ton  secure"),
      XDM,
      getty(names("ttyd", "0123"), "std.115200", "dialup\ton  secure ifconsole"),
      getty(["dcons"], "std.115200", "vt100\ton  secure ifconsole"),
    ),
  },
];

/**
 * Near copies of the stock files, the same on every call. Some changes are on many hosts, such as a serial login,
 * and some on one, such as a note of where its cable goes.
 */
export function mixedFleet(count = 50, stockFiles: readonly StockFile[] = STOCK_FILES): MixedHost[] {
  return Array.from({ length: count }, (_, index) => {
    const { role, dialect, ttys, serial, screens } = stockFiles[index % stockFiles.length] as StockFile;
    const name = `${role}${Math.floor(index / stockFiles.length) + 1}`;
    const document = new TtysDocument(ttys, dialect);
    const every = (period: number, lines: readonly string[], fields: Fields): void => {
      if (index % period === period - 1) for (const line of lines) document.set(line, fields);
    };
    every(3, [serial], { command: "/usr/libexec/getty std.115200", type: "vt100", status: "on" });
    every(5, screens, { status: "off" });
    every(7, [serial], { comment: `console server, port ${index}` });
    every(11, ["console"], { secure: false });
    every(13, ["ttyU0"], { command: "/usr/libexec/getty std.19200", type: "vt100", comment: `modem of ${name}` });
    if (index % 17 === 16) document.remove(screens.at(-1) ?? "");
    return { name, dialect, ttys: document.toBytes().toString() };
  });
}
