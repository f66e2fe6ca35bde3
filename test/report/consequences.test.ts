import { expect, test } from "vitest";
import { consequencesOf } from "../../provider/report/consequences";
import { PlannedFile, ROOT } from "../support/planning";

const FILE =
  "console none unknown off secure\non /getty vt on secure window=/X\noff /getty vt off\nmaybe /getty vt off\n";
const RESTART = ["getty restarts on on", "any session on on is hung up"];
const WINDOW = "the window program of on keeps running";
const LATER = ["this applies only when the old getty on on exits"];

test.each([
  ["freebsd", { off: { status: "on" } }, {}, ["getty starts on off"]],
  ["freebsd", { on: { status: "off" } }, {}, ["getty stops on on", "any session on on is hung up", WINDOW]],
  [
    "freebsd",
    { on: { absent: true } },
    { facts: { sessions: new Map([["on", "op"]]) } },
    ["getty stops on on", "the session on on (op) is hung up", WINDOW],
  ],
  ["43bsd", { on: { status: "off" } }, {}, ["getty stops on on", "any session on on is killed"]],
  ["freebsd", { on: { command: "/getty x" } }, {}, RESTART],
  ["dragonfly", { on: { type: "xterm" } }, {}, RESTART],
  ["43bsd", { on: { type: "xterm" } }, {}, LATER],
  ["netbsd", { on: { command: "/getty x" } }, {}, LATER],
  ["openbsd", { on: { window: "" } }, {}, ["init keeps the old window command until on is turned off and on"]],
  ["netbsd", { on: { type: "xterm" } }, {}, ["the next login on on has the new type"]],
  [
    "netbsd",
    { on: { local: true } },
    {},
    ["ttyflags sets the device flags of on, but the open port keeps the old ones until its process exits"],
  ],
  [
    "netbsd",
    { off: { status: "on" } },
    { facts: { consoles: ["tty00"] } },
    [
      "getty starts on off if the port has hardware",
      "boot messages and single-user mode stay on tty00, until the boot loader is told otherwise",
    ],
  ],
  ["netbsd", { off: { status: "on" } }, { facts: { consoles: ["off"] } }, ["getty starts on off"]],
  [
    "freebsd",
    { console: { secure: false } },
    { facts: { accounts: [{ ...ROOT, password: "empty" }] } },
    ["single-user mode asks for nothing until root has a password"],
  ],
  [
    "freebsd",
    { console: { secure: false } },
    { facts: { accounts: undefined } },
    ["single-user mode will ask for the root password, if root has one"],
  ],
  ["freebsd", { on: { comment: "x" } }, {}, []],
  ["freebsd", { off: { command: "/getty x" } }, {}, []],
  ["freebsd", { on: { secure: false } }, { reload: false }, ["root can no longer log in on on"]],
  ["freebsd", { off: { status: "on" } }, { reload: false }, ["at the next reload or boot, getty starts on off"]],
  ["freebsd", { console: { secure: false } }, {}, ["single-user mode will ask for the root password"]],
  ["43bsd", { console: { secure: false } }, {}, []],
  ["freebsd", { maybe: { status: "onifconsole" } }, {}, ["getty starts on maybe if it is the console"]],
  [
    "freebsd",
    { maybe: { status: "onifconsole" } },
    { facts: { consoles: ["on"] } },
    ["nothing starts now: maybe runs only if it is the console"],
  ],
  ["freebsd", { on: { status: "onifexists" } }, { facts: { devices: new Set(["on"]) } }, []],
  ["openbsd", { off: { local: true } }, {}, ["ttyflags sets the device flags of off"]],
  ["netbsd", { off: { local: true } }, { running: false }, ["the device flags apply at the next boot"]],
])("%s %j %j", (dialect, entries, overrides, expected) => {
  const planned = new PlannedFile(FILE, dialect, overrides);
  const { situation } = planned;
  const { changes, request } = planned.apply(entries);
  expect(changes).toHaveLength(1);
  expect(consequencesOf(changes[0], situation, request)).toEqual(expected);
});
