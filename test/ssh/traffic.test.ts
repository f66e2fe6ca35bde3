// What a change costs each host, in connections, round trips, writes and HUPs.
import { expect, onTestFinished, test, vi } from "vitest";
import { Hosts } from "../../provider/host/hosts";
import { Lookahead } from "../../provider/host/lookahead";
import { Outages } from "../../provider/host/outages";
import type { Result } from "../../provider/host/result";
import { PATIENCE } from "../../provider/ssh/dial";
import { Unreachable } from "../../provider/ssh/errors";
import { TcpProxy } from "../../tools/hosts/proxy";
import { put } from "../../tools/hosts/tree";
import { backups, connecting, editByHand, hups, openssh, sandbox, watch } from "../support/hosts";
import { needing } from "../support/needs";
import { request } from "../support/planning";

function patientClient() {
  const hosts = new Hosts(60_000);
  onTestFinished(() => hosts.close());
  return hosts;
}

const line = (name, fields = { comment: "new" }) => request({ [name]: fields }, { owner: name });

needing("openssh")("round trips", () => {
  test.each([
    ["ssh2", 11],
    ["openssh", 13],
  ])("on %s, a first change takes at most %i, and each later one two", async (transport, most) => {
    const host = await openssh();
    const proxy = Object.assign(new TcpProxy(host.target.connection.port), { roundTripMs: 100 });
    onTestFinished(() => proxy.close());
    const [hosts, target] = [patientClient(), connecting(host, { port: await proxy.listen(), transport })];
    await Promise.all(["ttyv1", "ttyv2"].map((name) => hosts.apply(target, line(name))));
    expect(proxy.turns).toBeLessThanOrEqual(most);
    expect([host.traffic().connections, backups(host).length, await hups(host)]).toEqual([1, 1, 1]);

    proxy.turns = 0;
    await hosts.apply(target, line("ttyv3"));
    expect([proxy.turns, host.traffic().connections, backups(host).length, await hups(host)]).toEqual([2, 0, 2, 1]);
  });
});

/** Applies one line, and a second once the host has begun the survey for the first. */
async function withLatecomer(host, late, meanwhile = () => {}) {
  const hosts = patientClient();
  let second: Promise<Result> | undefined;
  host.server.onCommand = () => {
    second ??= hosts.apply(host.target, late);
    meanwhile();
  };
  await hosts.apply(host.target, line("ttyv1"));
  return (await second).outcome;
}

test("a line that comes during the survey shares it, and the write", async () => {
  const host = await sandbox();
  expect((await withLatecomer(host, line("ttyv2"))).changes).toHaveLength(1);
  expect([host.server.counts.commands, backups(host).length, await hups(host)]).toEqual([2, 1, 1]);
});

test("one that names a program which the survey did not look for has the host read again", async () => {
  const host = await sandbox();
  const outcome = await withLatecomer(host, line("ttyv2", { command: "/missing" }));
  expect([outcome.error.code, host.server.counts.commands]).toEqual(["missing-program", 3]);
});

test("one is never refused on the word of a survey that is older than it", async () => {
  const host = await sandbox({ ttys: 'ttyv1 none vt off\ndaemon "/bin/daemon" unknown off\n' });
  const install = () => host.server.counts.commands === 2 && put(host.root, "bin/daemon", "", 0o755);
  const outcome = await withLatecomer(host, line("daemon", { status: "on" }), install);
  expect([outcome.error, host.server.counts.commands]).toEqual([undefined, 3]);
});

/** The commands that the writes take, when they come `ms` after a command line's read. */
async function commandsAfterReview(host, ms, requests, meanwhile = () => {}) {
  const [hosts, now] = [patientClient(), performance.now.bind(performance)];
  await hosts.read(host.target, { ...line("ttyv1"), mode: "compare", doubted: [] }, PATIENCE.commandLine);
  const clock = vi.spyOn(performance, "now").mockImplementation(() => now() + ms);
  onTestFinished(() => clock.mockRestore());
  meanwhile();
  for (const each of requests) await hosts.apply(host.target, each);
  return host.server.counts.commands - 1;
}
const AT_ONCE = -60_000;

test.each([
  ["serves the write that follows at once", AT_ONCE, [line("ttyv1")], 1],
  ["is repeated once it is a quarter of a second old", 250, [line("ttyv1")], 2],
  ["is repeated after a write", AT_ONCE, [line("ttyv1"), line("ttyv2")], 3],
  [
    "is repeated for a program that it did not look for",
    AT_ONCE,
    [line("ttyv3", { status: "off", command: "/new" })],
    2,
  ],
])("a command line's read %s", async (_, ms, requests, commands) => {
  expect(await commandsAfterReview(await sandbox(), ms, requests)).toBe(commands);
});

test("a hand edit just after a command line's read is kept", async () => {
  const host = await sandbox();
  const edit = () => editByHand(host, /$/, "# by hand\n");
  expect(await commandsAfterReview(host, AT_ONCE, [line("ttyv1")], edit)).toBe(3);
  expect([host.read().endsWith("# by hand\n"), backups(host).length]).toEqual([true, 1]);
});

test("the hosts that come next are logged in to early, and nothing is run there until their turn", async () => {
  const [first, second] = await Promise.all([sandbox(), sandbox()]);
  const [hosts, untouched] = [patientClient(), await watch(second)];
  hosts.expect([first.target.connection, second.target.connection]);
  await hosts.apply(first.target, line("ttyv1"));
  await vi.waitFor(() => expect(second.server.counts).toEqual({ connections: 1, commands: 0 }), 60_000);
  await untouched();
  await hosts.apply(second.target, line("ttyv1"));
  expect(second.server.counts).toEqual({ connections: 1, commands: 2 });
});

test("looking ahead stays within ten hosts and one wave, and waits for a trend unless the wave is new", () => {
  const named = (from, to) => Array.from({ length: to - from }, (_, index) => ({ host: `h${from + index}` }));
  const ahead = new Lookahead();
  ahead.expect(named(0, 13));
  ahead.expect(named(13, 20));
  expect(ahead.after({ host: "h0" }, true)).toEqual(named(1, 11));
  expect(ahead.after({ host: "h0" }, true)).toEqual([]);
  // Credentials that were not announced are for that host alone.
  expect(ahead.after({ host: "h5", password: "x" }, true)).toEqual([]);
  expect(ahead.after({ host: "h5" }, true)).toEqual(named(11, 13));

  expect(ahead.after({ host: "h13" }, false)).toEqual([]);
  expect(ahead.after({ host: "h14" }, true)).toEqual([]);
  expect(ahead.after({ host: "h15" }, false)).toEqual(named(16, 20));
});

test("a host that kept a write waiting in vain is not waited for again until its outage is over", async () => {
  vi.useFakeTimers({ toFake: ["performance"] });
  onTestFinished(() => void vi.useRealTimers());
  const outages = new Outages(60_000);
  const failAfter = (host, ms, reason) =>
    outages.unlessDown({ host }, async () => {
      vi.advanceTimersByTime(ms);
      throw new Unreachable(`after ${ms} ms`, reason);
    });
  await expect(failAfter("gw1", 3000, "lost")).rejects.toThrow("after 3000 ms");
  await expect(failAfter("gw1", 75_000)).rejects.toThrow("after 75000 ms");
  await expect(failAfter("gw1", 1)).rejects.toThrow("after 75000 ms");
  await expect(failAfter("gw2", 61_000)).rejects.toThrow("after 61000 ms");
  await expect(failAfter("gw1", 1)).rejects.toThrow("after 1 ms");
});
