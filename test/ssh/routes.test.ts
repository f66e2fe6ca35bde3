import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { parseDestination } from "../../provider/ssh/endpoint";
import { freePort } from "../../tools/hosts/openssh";
import { put } from "../../tools/hosts/tree";
import { cli } from "../support/cli";
import { apply, client, connecting, hups, openssh } from "../support/hosts";
import { needing } from "../support/needs";
import { request } from "../support/planning";
import { agentWith, aliasHosts, keygen, newKey, relayCommand, sshHome, tcpServer } from "../support/ssh";

const OFF = { ttyv3: { status: "off" } };

const configure = (hosts, extra = {}) => aliasHosts(sshHome(), hosts, extra);

test.each([
  ["gw", { host: "gw" }],
  ["op@gw:2222", { host: "gw", port: 2222, user: "op" }],
  ["ssh://op@[::1]:22", { host: "::1", port: 22, user: "op" }],
  ["fe80::1", { host: "fe80::1" }],
])("the destination %s", (text, hop) => expect(parseDestination(text)).toEqual(hop));

needing("openssh")("routes", () => {
  test("an alias gives address, port, user and key, to the provider and the command line alike", async () => {
    const gw1 = await openssh();
    configure({ gw1 }, { gw1: "User admin" });
    await apply({ connection: { host: "gw1", become: "doas" } }, OFF);
    expect(gw1.traffic().log).toContain("Accepted publickey for admin");
    expect((await cli(["import", "gw1"])).stdout).toMatch(/ttyv3: .*status: off/);
  });

  test("HostKeyAlias, UserKnownHostsFile and IdentitiesOnly are followed", async () => {
    const gw1 = await openssh({ sshdConfig: ["MaxAuthTries 1"] });
    const agent = await agentWith((await newKey()).path);
    const options = `HostKeyAlias gateway\nUserKnownHostsFile ~/.ssh/other_hosts\nIdentitiesOnly yes\nIdentityAgent ${agent}`;
    writeFileSync(
      join(configure({ gw1 }, { gw1: options }), "other_hosts"),
      `gateway ${gw1.target.connection.hostKey}\n`,
    );
    await apply({ connection: { host: "gw1" } }, OFF);
    expect(await hups(gw1)).toBe(1);
  });

  test("HashKnownHosts, PubkeyAuthentication and RevokedHostKeys are followed", async () => {
    const gw1 = await openssh();
    const { port, hostKey } = gw1.target.connection;
    const reach = (connection = {}) => apply({ connection: { host: "gw1", ...connection } }, OFF);
    const knownHosts = join(configure({ gw1 }, { gw1: "HashKnownHosts yes" }), "known_hosts");
    writeFileSync(knownHosts, "");
    await reach({ hostKeyChecking: "accept-new" });
    expect((await keygen("-F", `[127.0.0.1]:${port}`, "-f", knownHosts)).stdout).toMatch(/^\|1\|/m);

    configure({ gw1 }, { gw1: "PubkeyAuthentication no" });
    await expect(reach()).rejects.toThrow("There was no key, agent or password to try");

    put(gw1.tree, "revoked", `${hostKey}\n`);
    configure({ gw1 }, { gw1: `RevokedHostKeys ${gw1.tree}/revoked` });
    await expect(reach()).rejects.toThrow(`is revoked in ${gw1.tree}/revoked.`);
  });

  test("a chain of ProxyJump hosts is followed in order", async () => {
    const [outer, inner, gw1] = await Promise.all([openssh(), openssh(), openssh()]);
    configure({ outer, inner, gw1 }, { gw1: "ProxyJump outer,inner" });
    await apply({ connection: { host: "gw1" } }, OFF);
    expect([outer, inner, gw1].map((host) => host.traffic())).toMatchObject(
      [0, 0, 1].map((commands) => ({ connections: 1, commands })),
    );
    expect(await hups(gw1)).toBe(1);
  });

  test("ProxyJump's tokens stand for the host behind it", async () => {
    const [jump, gw1] = await Promise.all([openssh(), openssh()]);
    configure({ "gw1-jump": jump, gw1 }, { gw1: "ProxyJump %r@%n-jump\nUser admin" });
    await apply({ connection: { host: "gw1", become: "doas" } }, OFF);
    expect(jump.traffic().log).toContain("Accepted publickey for admin");
  });

  test("a variable that ssh misses is named, and not taken for a host that is down", async () => {
    configure({ gw1: await openssh() }, { gw1: `IdentityFile \${NO_SUCH_FOLDER}/key` });
    await expect(apply({ connection: { host: "gw1", transport: "openssh" } }, OFF)).rejects.toThrow(
      /ssh cannot expand.*NO_SUCH_FOLDER.*set the variable/,
    );
  });

  test("a ProxyCommand carries the connection", async () => {
    const gw1 = await openssh();
    configure({ gw1 }, { gw1: `ProxyCommand ${relayCommand()}` });
    await apply({ connection: { host: "gw1" } }, OFF);
    expect(await hups(gw1)).toBe(1);
  });

  test.each([
    ["Bogus yes", /ssh cannot read its configuration \(.*bogus.*ssh -G gw1/i],
    ["ProxyCommand false", /cannot connect/],
    ["ProxyJump gw2\nHost gw2\nProxyJump gw1", /goes round in a circle/],
  ])("a configuration with %j is explained", async (option, message) => {
    configure({ gw1: await openssh() }, { gw1: option });
    await expect(apply({ connection: { host: "gw1", dialErrorLimit: 1 } }, OFF)).rejects.toThrow(message);
  });

  test("thirty logins behind one `proxy` share its connection, and none is dropped by MaxStartups", async () => {
    const [jump, host] = await Promise.all([
      openssh({ sshdConfig: ["MaxSessions 1"] }),
      openssh({ loginShell: "dash" }),
    ]);
    const hosts = client();
    const results = Array.from({ length: 30 }, (_, index) => {
      put(host.tree, `var/j${index}/etc/ttys`, "a c vt off\n");
      // A different spelling of the key for each keeps them from sharing the far connection too.
      const privateKey = readFileSync(host.target.connection.privateKeyPath, "utf8") + "\n".repeat(index);
      const target = {
        ...connecting(host, { privateKey, proxy: jump.target.connection, dialErrorLimit: 1 }),
        root: `/var/j${index}`,
      };
      return hosts.apply(target, request({ a: { secure: true } }));
    });
    expect((await Promise.all(results)).map(({ outcome }) => outcome.changes.length)).toEqual(Array(30).fill(1));
    expect(jump.traffic().connections).toBe(1);
    expect(host.traffic()).toMatchObject({ connections: 30, log: expect.not.stringContaining("MaxStartups") });
  });

  test("several files of one host take turns under MaxSessions 1", async () => {
    const host = await openssh({ sshdConfig: ["MaxSessions 1"] });
    const hosts = client();
    const results = Array.from({ length: 6 }, (_, index) => {
      put(host.tree, `var/j${index}/etc/ttys`, "a c vt off\n");
      return hosts.apply({ ...host.target, root: `/var/j${index}` }, request({ a: { secure: true } }));
    });
    expect((await Promise.all(results)).map(({ outcome, unfinished }) => unfinished ?? outcome.changes.length)).toEqual(
      Array(6).fill(1),
    );
    expect(host.traffic()).toMatchObject({ connections: 1, commands: 1 });
  });

  test("a failure names the hop at which it happened", async () => {
    const [jump, closed, host] = await Promise.all([
      openssh(),
      openssh({ sshdConfig: ["AllowTcpForwarding no"] }),
      openssh(),
    ]);
    const via = (proxy, connection = {}) => apply(connecting(host, { proxy, dialErrorLimit: 1, ...connection }), OFF);
    await expect(via({ ...jump.target.connection, privateKeyPath: (await newKey()).path })).rejects.toThrow(
      /jump host 127.0.0.1: the login as root was refused/,
    );
    await expect(via(closed.target.connection)).rejects.toThrow("Set AllowTcpForwarding");
    await expect(via(jump.target.connection, { port: await freePort() })).rejects.toThrow(
      /the jump host 127.0.0.1 cannot forward to it/,
    );
  });

  test("a penalty is recognised behind a jump host and a ProxyCommand", async () => {
    const [jump, { port }] = [await openssh(), await tcpServer((socket) => socket.end("Not allowed at this time\r\n"))];
    const reach = (connection) =>
      apply({ connection: { host: "127.0.0.1", port, dialErrorLimit: 1, ...connection } }, OFF);
    await expect(reach({ proxy: jump.target.connection })).rejects.toThrow("It has blocked the jump host's address");
    put(sshHome(), "config", `ProxyCommand ${relayCommand()}\n`, 0o600);
    await expect(reach({})).rejects.toThrow("PerSourcePenalties");
  });

  test("a host that never answers does not hold up another", async () => {
    const [stuck, host] = await Promise.all([openssh({ files: { "home/root/.cshrc": "sleep 3600\n" } }), openssh()]);
    const hosts = client();
    const waiting = hosts.apply(stuck.target, request(OFF)).catch(() => "failed");
    expect(await Promise.race([waiting, hosts.apply(host.target, request(OFF)).then(() => "done")])).toBe("done");
    await stuck.stop();
  });
});
