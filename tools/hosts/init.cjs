// A stand-in for init(8). It rereads the ttys file on HUP, and prints what it starts and stops.
// Usage: init.cjs FILE DIALECT [spawn]. It answers "synced" to a line of input, and ends when its input does.
// With `spawn` it is PID 1 of a stand-in host, and runs, throttles and drops lines as the booted systems do.
const { spawn } = require("node:child_process");
const { existsSync, readFileSync, writeFileSync } = require("node:fs");
const { dirname, join } = require("node:path");
const { createInterface } = require("node:readline");
const { TtysDocument } = require("pulumi-bsd-ttys/format");

const [file = "", dialect = "", mode] = process.argv.slice(2);
const TITLE = "/sbin/init";
const TOO_QUICK_MS = 5000;
const keepsOldProcess = dialect === "netbsd" || dialect === "openbsd";
const quickStartsAllowed = keepsOldProcess ? 0 : 3;

/** A HUP only ends the sleep, and the command that follows is the one from before it. */
const THROTTLED = `trap 'kill $nap' HUP; /bin/sleep 30 & nap=$!; wait $nap; trap - HUP; set -f; exec $COMMAND\n`;

/**
 * @typedef {import("pulumi-bsd-ttys/format").Entry} Entry
 * @typedef {import("node:child_process").ChildProcess} Child
 * @typedef {{ entry: Entry, child?: Child, since: number, quickStarts: number, throttled?: boolean, off?: boolean }} Session
 */
/** @type {Map<string, Session>} */
const sessions = new Map();
let state = "rc";

/** @param {string} path */
function contentOf(path) {
  const full = join(dirname(file), "..", path);
  return existsSync(full) ? readFileSync(full, "utf8") : undefined;
}

/** @param {Entry} entry */
function isOn({ name, flags }) {
  if (flags.includes("onifexists") || flags.includes("ifexists")) {
    if (contentOf(`dev/${name}`) === undefined) return false;
    if (flags.includes("onifexists")) return true;
  }
  const isConsole =
    contentOf("var/run/kern.console")?.split("/")[0]?.split(",").includes(name) ??
    contentOf("var/run/devices")?.endsWith(`/${name}\n`) ??
    false;
  return flags.includes("onifconsole")
    ? isConsole
    : flags.includes("on") && (isConsole || !flags.includes("ifconsole"));
}

/** @param {Session} session */
function start(session) {
  const { name, command } = session.entry;
  session.quickStarts = Date.now() - session.since < TOO_QUICK_MS ? session.quickStarts + 1 : 0;
  session.throttled = session.quickStarts > quickStartsAllowed;
  session.since = state === "boot" ? 0 : Date.now();
  console.log(`${session.throttled ? "throttled" : "started"} ${name}: ${command}`);
  if (mode !== "spawn") return;

  const [program = "", ...args] = `${command} ${name}`.split(/[ \t]+/);
  /** @type {import("node:child_process").StdioOptions} */
  const stdio = ["pipe", "ignore", "ignore"];
  session.child = session.throttled
    ? spawn("/bin/sh", [], { argv0: TITLE, stdio, env: { COMMAND: `${command} ${name}` } })
    : spawn(program || name, args, { stdio });
  session.child.stdin?.on("error", () => {});
  if (session.throttled) session.child.stdin?.write(THROTTLED);
  session.child.on("error", () => {});
  session.child.on("close", () => {
    if (sessions.get(name) !== session) return;
    if (session.off) sessions.delete(name);
    else start(session);
  });
}

/**
 * @param {Session} session
 * @param {Entry | undefined} entry
 */
function update(session, entry) {
  /** @param {Entry} each */
  const process = ({ command, type, window }) => JSON.stringify([command, type, window]);
  const stays = entry && (keepsOldProcess || process(entry) === process(session.entry));
  const { name } = session.entry;
  if (!stays && !session.off) console.log(`stopped ${name}`);
  Object.assign(session, { entry: entry ?? session.entry, off: !entry });
  if (stays) return;
  Object.assign(session, { since: 0, quickStarts: 0 });
  // Any other child is sure to end, so its successor is started without waiting for that.
  if (!session.throttled) sessions.delete(name);
  session.child?.kill("SIGHUP");
}

function reread() {
  const { entries } = new TtysDocument(
    readFileSync(dialect === "netbsd" && existsSync(`${file}.amd64`) ? `${file}.amd64` : file),
    /** @type {import("pulumi-bsd-ttys/format").Dialect} */ (dialect),
  );
  const wanted = new Map(entries.filter(isOn).map((entry) => [entry.name, entry]));
  for (const [name, session] of sessions) update(session, wanted.get(name));
  for (const [name, entry] of wanted) {
    if (sessions.has(name) || (dialect === "openbsd" && contentOf(`dev/${name}`) === "absent")) continue;
    const session = { entry, since: 0, quickStarts: 0 };
    sessions.set(name, session);
    start(session);
  }
}

/** @param {string} event */
function rereadOn(event) {
  console.log(event);
  try {
    if (state !== "rc") reread();
  } catch (error) {
    console.log(`cannot read ${file}: ${error}`);
  }
}

function boot() {
  state = "boot";
  rereadOn("boot");
  state = "running";
  // The stand-in ps shows these as old.
  const pids = [...sessions.values()].map(({ child }) => child?.pid ?? 0);
  if (mode === "spawn") writeFileSync("/var/run/booted", `${Math.max(0, ...pids)}\n`);
}

process.on("SIGHUP", () => rereadOn("HUP"));
if (mode === "spawn") process.title = TITLE;
// FreeBSD's init gives the shell `-o verify`, which this machine's does not have.
if (mode === "spawn" && existsSync("/etc/rc"))
  spawn("/bin/sh", [...(dialect === "freebsd" ? ["-o", "nounset"] : []), "/etc/rc", "autoboot"], {
    stdio: "ignore",
    detached: true,
  }).on("exit", boot);
else boot();
createInterface({ input: process.stdin })
  // Node hears of a signal only when it next polls, which it does between a timer and an immediate.
  .on("line", () => setTimeout(() => setImmediate(() => console.log("synced")), 5))
  .on("close", () => process.exit(0));
