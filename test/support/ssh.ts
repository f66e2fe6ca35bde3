import { spawn } from "node:child_process";
import { once } from "node:events";
import { copyFileSync, existsSync, mkdirSync, readFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { expect, onTestFinished, vi } from "vitest";
import { put } from "../../tools/hosts/tree";
import { run, succeed } from "../../tools/run";
import { scratch } from "./hosts";

/** A new HOME for this test. Returns its .ssh folder. */
export function sshHome() {
  const home = scratch();
  vi.stubEnv("HOME", home);
  mkdirSync(join(home, ".ssh"));
  return join(home, ".ssh");
}

export const keygen = (...args) => succeed(run("ssh-keygen", ["-q", ...args]));

export async function newKey(type = "ed25519", ...options) {
  const path = join(scratch(), "key");
  await keygen("-t", type, "-N", "", "-f", path, ...options);
  return { path, private: readFileSync(path, "utf8"), public: readFileSync(`${path}.pub`, "utf8") };
}

export async function encryptedCopy(path, passphrase) {
  const copy = join(scratch(), "key");
  copyFileSync(path, copy);
  await keygen("-p", "-a", "1", "-N", passphrase, "-f", copy);
  return copy;
}

export async function agentWith(...keyPaths) {
  const socket = join(scratch(), "agent");
  const agent = spawn("ssh-agent", ["-D", "-a", socket], { stdio: "ignore" });
  onTestFinished(() => void agent.kill());
  await vi.waitFor(() => expect(existsSync(socket)).toBe(true), 30_000);
  await succeed(run("ssh-add", keyPaths, { env: { ...process.env, SSH_AUTH_SOCK: socket } }));
  return socket;
}

/** A server on loopback that is not sshd. */
export async function tcpServer(onConnection) {
  const sockets = [];
  const server = createServer((socket) => {
    sockets.push(socket.on("error", () => {}));
    onConnection(socket, sockets.length);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return { port: server.address().port, sockets };
}

/** Writes a .ssh folder in which each host has an alias and a known key. `extra` lines go first in a host's block. */
export function aliasHosts(folder, hosts, extra = {}) {
  const connections = Object.entries(hosts).map(([alias, host]) => ({ alias, ...host.target.connection }));
  const blocks = connections.map(
    ({ alias, port, privateKeyPath }) =>
      `Host ${alias}\n ${extra[alias] ?? ""}\n HostName 127.0.0.1\n Port ${port}\n IdentityFile ${privateKeyPath}\n User root\n`,
  );
  // ssh would otherwise look in the real home for known_hosts, whatever HOME says.
  put(folder, "config", `Include ${folder}/conf.d/*\nHost *\n UserKnownHostsFile ${folder}/known_hosts\n`, 0o600);
  put(folder, "conf.d/hosts", blocks.join(""), 0o600);
  put(folder, "known_hosts", connections.map(({ port, hostKey }) => `[127.0.0.1]:${port} ${hostKey}\n`).join(""));
  return folder;
}

/** A ProxyCommand that does what `nc %h %p` does. */
export function relayCommand() {
  const folder = scratch();
  const relay = `const s = require("net").connect(process.argv[3], process.argv[2]); process.stdin.pipe(s).pipe(process.stdout);`;
  put(folder, "relay.cjs", relay);
  return `${process.execPath} ${folder}/relay.cjs %h %p`;
}

/** A ProxyCommand that goes through `jump` with an ssh of its own, which reads nothing in the real home. */
export function throughSsh(jump, flags) {
  const { port, hostKey } = jump.target.connection;
  const folder = scratch();
  put(folder, "known_hosts", `[127.0.0.1]:${port} ${hostKey}\n`);
  return `ssh -F /dev/null -o UserKnownHostsFile=${folder}/known_hosts ${flags} -p ${port} -W %h:%p root@127.0.0.1`;
}

/** How many logins the host has refused since it started. */
export const refusalsIn = (host) =>
  readFileSync(join(host.tree, "sshd.log"), "utf8").match(
    /^(Connection \w+ by|Disconnected from) authenticating user/gm,
  )?.length ?? 0;
