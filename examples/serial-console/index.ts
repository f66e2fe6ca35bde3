import { readFileSync } from "node:fs";
import { join } from "node:path";
import * as command from "@pulumi/command";
import * as pulumi from "@pulumi/pulumi";
import { type Declaration, TtysFile } from "pulumi-bsd-ttys";

interface System {
  /** The boot loader's file, and the lines that send its console to the first serial port. */
  file: string;
  settings: string[];
  entries: Record<string, Declaration>;
}

const login = (gettyClass: string): Declaration => ({
  command: `/usr/libexec/getty ${gettyClass}`,
  type: "vt100",
  status: "on",
  secure: false,
  comment: "serial console",
});

const SYSTEMS: Record<string, System> = {
  freebsd: {
    file: "/boot/loader.conf",
    settings: [
      'boot_multicons="YES"',
      'boot_serial="YES"',
      'comconsole_speed="115200"',
      'console="comconsole,vidconsole"',
    ],
    entries: { ttyu0: login("3wire.115200") },
  },
  netbsd: {
    file: "/boot.cfg",
    settings: ["consdev=com0"],
    // After the next boot these two are the serial port as well, and two gettys on one port share its keystrokes.
    entries: {
      tty00: { ...login("std.9600"), local: true },
      console: { status: "off" },
      constty: { status: "off", optional: true },
    },
  },
  openbsd: {
    file: "/etc/boot.conf",
    settings: ["stty com0 115200", "set tty com0"],
    entries: { tty00: { ...login("std.115200"), local: true } },
  },
};

const config = new pulumi.Config();
const { file, settings, entries } = SYSTEMS[
  config.require("system", { allowedValues: Object.keys(SYSTEMS) })
] as System;

const connection = {
  host: config.require("host"),
  port: config.getNumber("port"),
  user: "root",
  hostKey: config.require("hostKey"),
};

const serial = new TtysFile("serial", { connection, entries, verify: true });

// The loader is touched only once the port has been seen to work. The script goes on standard input, as root's shell may be csh.
new command.remote.Command(
  "loader",
  {
    connection,
    stdin: readFileSync(join(__dirname, "loader.sh"), "utf8"),
    create: `/bin/sh -s ${file} ${settings.map((setting) => `'${setting}'`).join(" ")}`,
    delete: `/bin/sh -s ${file}`,
    addPreviousOutputInEnv: false,
  },
  { dependsOn: serial },
);

export const lines: pulumi.Output<Record<string, string>> = serial.lines;
