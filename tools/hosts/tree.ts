import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { type Dialect, TtysDocument } from "../../provider/format";

const SPEEDS = [1200, 9600, 19200, 38400, 57600, 115200];
const SPARE_DEVICES = ["ttyu0", "ttyu1", "ttyU0", "tty00", "tty01"];

export function sampleTtys(dialect: Dialect): Buffer {
  return readFileSync(
    join(__dirname, "samples", `${dialect === "netbsd" || dialect === "openbsd" ? dialect : "freebsd"}.ttys`),
  );
}

export function put(root: string, path: string, content: string | Buffer, mode = 0o644): void {
  mkdirSync(dirname(join(root, path)), { recursive: true });
  writeFileSync(join(root, path), content, { mode });
}

function gettytab(): string {
  const classes = SPEEDS.flatMap((speed) => [
    `std.${speed}|${speed}-baud:\\\n\t:sp#${speed}:`,
    `3wire.${speed}:\\\n\t:nc:sp#${speed}:`,
    `al.${speed}:\\\n\t:al=root:tc=std.${speed}:`,
  ]);
  return `${["# A stand-in.", "default:\\\n\t:sp#9600:", "P|Pc|console:\\\n\t:ht:", "std|3wire:", ...classes].join("\n")}\n`;
}

/** The parts of a BSD's file tree that the guards look at. Devices are empty files, and getty is a stand-in. */
export function plantTree(root: string, dialect: Dialect, ttys: Buffer): void {
  put(root, "etc/ttys", ttys);
  put(root, "etc/gettytab", gettytab());
  put(root, "etc/master.passwd", "root:$6$standin:0:0::0:0::/root:/bin/csh\n", 0o600);
  put(root, "usr/libexec/getty", "#!/bin/sh\n", 0o755);
  mkdirSync(join(root, "var/db"), { recursive: true });
  const terminals = new TtysDocument(ttys, dialect).entries.filter(
    ({ name, type }) => /^\w+$/.test(name) && type !== "network",
  );
  for (const name of [...SPARE_DEVICES, ...terminals.map((entry) => entry.name)]) put(root, `dev/${name}`, "");
}
