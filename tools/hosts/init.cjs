// A stand-in for init(8). It rereads the ttys file on HUP, and prints what it starts and stops.
// Usage: init.cjs FILE DIALECT [spawn]. It answers "synced" to a line of input, and ends when its input does.
const { spawn } = require("node:child_process");
const { existsSync, readFileSync } = require("node:fs");
const { dirname, join } = require("node:path");
const { createInterface } = require("node:readline");
const { TtysDocument } = require("pulumi-bsd-ttys/format");

const [file = "", dialect = "", mode] = process.argv.slice(2);
const RESPAWN_MS = 300;
const keepsOldProcess = dialect === "netbsd" || dialect === "openbsd";

/** @typedef {import("pulumi-bsd-ttys/format").Entry} Entry */
/** @type {Map<string, { entry: Entry, child?: import("node:child_process").ChildProcess }>} */
const sessions = new Map();

/** @param {Entry} entry */
function isOn({ name, flags }) {
  const exists = flags.includes("onifexists") && existsSync(join(dirname(file), "..", "dev", name));
  return exists || (flags.includes("on") && !flags.includes("ifconsole"));
}

/** @param {string} name */
function start(name) {
  const session = sessions.get(name);
  if (!session) return;
  console.log(`started ${name}: ${session.entry.command}`);
  if (mode !== "spawn") return;
  const [program = "", ...args] = `${session.entry.command} ${name}`.split(/[ \t]+/);
  // A getty is played by a shell that waits, under getty's name and with the same last argument.
  session.child = program.endsWith("getty")
    ? spawn("/bin/sh", ["-c", "read -r _", ...args], { argv0: program, stdio: ["pipe", "ignore", "ignore"] })
    : spawn(program || name, args, { stdio: "ignore" });
  session.child.on("error", () => {});
  session.child.on("exit", () => setTimeout(() => sessions.get(name) === session && start(name), RESPAWN_MS));
}

function reread() {
  const { entries } = new TtysDocument(
    readFileSync(file),
    /** @type {import("pulumi-bsd-ttys/format").Dialect} */ (dialect),
  );
  const wanted = new Map(entries.filter(isOn).map((entry) => [entry.name, entry]));
  /** @param {Entry} entry */
  const process = ({ command, type, window }) => JSON.stringify([command, type, window]);
  for (const [name, session] of sessions) {
    const entry = wanted.get(name);
    if (entry && (keepsOldProcess || process(entry) === process(session.entry))) {
      session.entry = entry;
      continue;
    }
    console.log(`stopped ${name}`);
    sessions.delete(name);
    session.child?.kill("SIGHUP");
  }
  for (const [name, entry] of wanted) {
    if (sessions.has(name)) continue;
    sessions.set(name, { entry });
    start(name);
  }
}

/** @param {string} event */
function rereadOn(event) {
  console.log(event);
  try {
    reread();
  } catch (error) {
    console.log(`cannot read ${file}: ${error}`);
  }
}

process.on("SIGHUP", () => rereadOn("HUP"));
rereadOn("boot");
createInterface({ input: process.stdin })
  .on("line", () => setTimeout(() => console.log("synced"), 5))
  .on("close", () => process.exit(0));
