import { appendFileSync, mkdtempSync, readdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { Hosts, requestOptions } from "../../provider/host/hosts";
import { OpenSshHost } from "../../tools/hosts/openssh";
import { SandboxHost } from "../../tools/hosts/sandbox";
import { put } from "../../tools/hosts/tree";
import { request } from "./planning";

export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), "bsd-ttys-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

async function stoppedAfterTest(starting) {
  const host = await starting;
  onTestFinished(() => host.stop());
  return host;
}

/** For a concurrent test, which must stop the host itself. */
export const startOpenSsh = (options?) => OpenSshHost.start({ flushes: false, ...options });

export const sandbox = (options?) => stoppedAfterTest(SandboxHost.start(options));
export const openssh = (options?) => stoppedAfterTest(startOpenSsh(options));

/** Gives a sandbox a second account, so that its lines can do without `secure`. */
export function addAccount(host) {
  put(host.root, "bin/sh", "", 0o755);
  appendFileSync(join(host.root, "etc/master.passwd"), "admin:$6$x:1000:0::0:0::/home/admin:/bin/sh\n");
  return host;
}

export function client(idleMs = 1000) {
  const hosts = new Hosts(idleMs);
  onTestFinished(() => hosts.close());
  return hosts;
}

/** One transaction. It rejects however the request fails. */
export async function applyThrough(hosts, target, entries, extra = {}) {
  const result = await hosts.apply(target, request(entries, { ...requestOptions(target), ...extra }));
  const error = result.outcome.error ?? result.unfinished;
  if (error) throw Object.assign(error, { result });
  return result;
}

/** The same, on a connection of its own. */
export async function apply(target, entries, extra = {}) {
  const hosts = new Hosts(1000);
  try {
    return await applyThrough(hosts, target, entries, extra);
  } finally {
    hosts.close();
  }
}

export const failure = (promise) =>
  promise.then(
    () => expect.unreachable("it should have failed"),
    (error) => error,
  );

export const connecting = (host, connection) => ({
  ...host.target,
  connection: { ...host.target.connection, ...connection },
});

export function editByHand(host, from, to) {
  const before = host.read();
  const after = before.replace(from, to);
  expect(after).not.toBe(before);
  writeFileSync(host.file, after, "latin1");
}

export const hups = async (host) => (await host.events()).filter((event) => event === "HUP").length;

/** Returns a check that the file has been neither replaced nor written since, and init not signalled. */
export async function watch(host) {
  const identity = () => {
    const { ino, mtimeNs } = statSync(host.file, { bigint: true });
    return [ino, mtimeNs, host.read()];
  };
  await host.events();
  const before = identity();
  return async () => {
    expect(identity()).toEqual(before);
    expect(await hups(host)).toBe(0);
  };
}

export const stateFolder = (host) => join(host.tree ?? host.root, "var/db/bsd-ttys/etc/ttys");

export const backups = (host) => readdirSync(stateFolder(host)).filter((name) => name.startsWith("backup."));

/** Whatever a finished transaction should not have left behind. */
export function debris(host) {
  const beside = readdirSync(join(host.file, "..")).filter((name) => name.includes("bsd-ttys"));
  return [...beside, ...readdirSync(stateFolder(host)).filter((name) => !/^(record\.json|backup\.\d)$/.test(name))];
}
