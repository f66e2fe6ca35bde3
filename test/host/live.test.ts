import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { consoleFile } from "../../tools/hosts/stand-ins";
import { put, sampleTtys } from "../../tools/hosts/tree";
import { runLive } from "../../tools/live/run";
import { Shell } from "../../tools/live/shell";
import { CHECKOUT, run } from "../../tools/run";
import { openssh, scratch, startOpenSsh, watch } from "../support/hosts";
import { needing } from "../support/needs";
import { aliasHosts } from "../support/ssh";

const SERIAL = { freebsd: "ttyu0", netbsd: "tty00", openbsd: "tty00" };
const SCREENS = { freebsd: [], netbsd: ["ttyE0", "ttyE1", "ttyE2"], openbsd: ["ttyC0", "ttyC1", "ttyC2"] };

/** As the booted systems were: NetBSD and OpenBSD have nodes for hardware that is not there. */
function standIn(dialect, headless) {
  const hollow = [...(dialect === "freebsd" ? [] : ["tty03"]), ...(headless ? SCREENS[dialect] : [])];
  const files = Object.fromEntries([
    ...hollow.map((name) => [`dev/${name}`, "absent"]),
    consoleFile(dialect, headless ? SERIAL[dialect] : undefined),
    ...(dialect === "netbsd" && !headless ? [["dev/ttyE0", ""]] : []),
  ]);
  let ttys = sampleTtys(dialect).toString();
  if (dialect === "netbsd") ttys += 'ttyE0\t"/usr/libexec/getty Pc"\t\twsvt25\toff secure\n';
  if (dialect === "openbsd" && headless) ttys = ttys.replace(/(tty00.*)off/, "$1on secure");
  return startOpenSsh({ dialect, ttys, files, fullPath: true, sh: dialect === "openbsd" ? "mksh" : "dash" });
}

needing("openssh")("the live test", () => {
  // Nearly all of their time is spent waiting for gettys.
  describe.concurrent("passes on a stand-in", () => {
    test.for([
      ["freebsd", "with a screen", 13],
      ["freebsd", "headless", 13],
      ["netbsd", "with a screen", 18],
      ["netbsd", "headless", 20],
      ["openbsd", "with a screen", 14],
      ["openbsd", "headless", 14],
    ])("%s, %s", async ([dialect, mode, cases], { expect, onTestFinished }) => {
      const host = await standIn(dialect, mode === "headless");
      const { connection } = host.target;
      put(host.tree, "known_hosts", `[127.0.0.1]:${connection.port} ${connection.hostKey}\n`);
      const options = [`UserKnownHostsFile=${host.tree}/known_hosts`, "IdentityAgent=none", "IdentitiesOnly=yes"];
      const shell = new Shell([
        ...["-F", "/dev/null", "-i", connection.privateKeyPath, "-p", `${connection.port}`],
        ...options.flatMap((option) => ["-o", option]),
        "root@127.0.0.1",
      ]);
      onTestFinished(() => host.stop());
      onTestFinished(() => shell.close());
      const [original, said] = [host.read(), []];
      const failures = await runLive(shell, connection, (line) => said.push(line));
      expect([failures, said.filter((line) => line.startsWith("ok: ")).length], said.join("\n")).toEqual([0, cases]);
      expect(host.read()).toBe(original);
    });
  });

  test("says what it will do, and does nothing without a yes", async () => {
    const host = await openssh({ fullPath: true });
    const HOME = scratch();
    aliasHosts(join(HOME, ".ssh"), { gw1: host });
    const untouched = await watch(host);
    const options = { cwd: CHECKOUT, env: { ...process.env, HOME } };
    const { status, output } = await run("npm", ["run", "-s", "test:host", "--", "--live", "gw1"], options);
    expect([status, output]).toEqual([1, expect.stringMatching(/^This rewrites \/etc\/ttys.*add --yes/s)]);
    await untouched();
  });
});
