// Nothing prompts, nothing is tried twice in vain, and no credential is left about.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { PATIENCE } from "../../provider/ssh/dial";
import { findProgram } from "../../tools/engine/ensure";
import { PASSWORD } from "../../tools/hosts/openssh-tree";
import { put } from "../../tools/hosts/tree";
import { CHECKOUT } from "../../tools/run";
import { apply, client, connecting, failure, openssh, scratch } from "../support/hosts";
import { needing } from "../support/needs";
import { request } from "../support/planning";
import {
  agentWith,
  aliasHosts,
  encryptedCopy,
  newKey,
  refusalsIn,
  sshHome,
  tcpServer,
  throughSsh,
} from "../support/ssh";

const OFF = { ttyv3: { status: "off" } };
const keyOf = (host) => host.target.connection.privateKeyPath;

needing("openssh")("unattended", () => {
  describe.each(["ssh2", "openssh"])("on %s", (transport) => {
    const gw1 = (more = {}) => ({ connection: { host: "gw1", transport, ...more } });

    test("a ProxyCommand that wants a passphrase fails at once, and says what to do", async () => {
      const host = await openssh();
      const command = throughSsh(host, `-i ${await encryptedCopy(keyOf(host), "open sesame")}`);
      aliasHosts(sshHome(), { gw1: host }, { gw1: `ProxyCommand ${command}` });
      const error = await failure(apply(gw1(), OFF));
      expect(error.code).toBe("would-prompt");
      expect(error.message).toMatch(/Enter passphrase for key.*Load its key into the agent/);
      expect(host.traffic().connections).toBe(1);
    });

    test("one that wants a password is not given that of the host behind it", async () => {
      const host = await openssh({ sshdConfig: ["PasswordAuthentication yes"] });
      aliasHosts(sshHome(), { gw1: host }, { gw1: `ProxyCommand ${throughSsh(host, "-o IdentityFile=none")}` });
      expect((await failure(apply(gw1({ password: PASSWORD }), OFF))).code).toBe("would-prompt");
      expect(host.traffic()).toMatchObject({
        connections: 1,
        log: expect.not.stringMatching(/(Accepted|Failed) password/),
      });
    });

    test("one that waits for something else is quoted at the deadline", async () => {
      const command = "sh -c 'echo Open the link in your browser >&2; sleep 3600'";
      aliasHosts(sshHome(), { gw1: await openssh() }, { gw1: `ProxyCommand ${command}` });
      await expect(apply(gw1({ perDialTimeout: 2, dialErrorLimit: 1 }), OFF)).rejects.toThrow(
        /no answer within 2 s: Open the link in your browser.*ProxyCommand works and asks nothing/,
      );
    });

    test("a refused login is not repeated, until the credentials differ", async () => {
      const [host, hosts] = [await openssh(), client()];
      const wrong = { privateKeyPath: (await newKey()).path, transport };
      const read = await failure(hosts.read(connecting(host, wrong), request(OFF), PATIENCE.refresh));
      const writes = [{}, { become: "doas" }, { perDialTimeout: 99 }].map((more) =>
        failure(hosts.apply(connecting(host, { ...wrong, ...more }), request(OFF))),
      );
      expect((await Promise.all(writes)).map(({ message }) => message)).toEqual(Array(3).fill(read.message));
      expect(host.traffic().connections).toBe(1);
      expect((await hosts.apply(connecting(host, { transport }), request(OFF))).outcome.changes).toHaveLength(1);
    });

    test("nor is one at a jump host, for each host behind it", async () => {
      const [jump, hosts] = [await openssh(), client()];
      const proxy = { ...jump.target.connection, privateKeyPath: (await newKey()).path };
      for (const port of [1, 2, 3]) {
        const error = await failure(hosts.apply(connecting(jump, { port, proxy, transport }), request(OFF)));
        expect(error.message).toContain("jump host 127.0.0.1: the login as root was refused");
      }
      expect(jump.traffic().connections).toBe(1);
    });

    test("ConnectTimeout ends the wait for a greeting, and `perDialTimeout: 0` lifts it", async () => {
      const host = await openssh();
      const slow = await tcpServer((socket) => {
        setTimeout(
          () => socket.pipe(connect(host.target.connection.port, "127.0.0.1").on("error", () => {})).pipe(socket),
          2500,
        );
      });
      aliasHosts(sshHome(), { gw1: host }, { gw1: "ConnectTimeout 1" });
      const route = { port: slow.port, hostKey: host.target.connection.hostKey, dialErrorLimit: 1 };
      await expect(apply(gw1(route), OFF)).rejects.toThrow("no answer within 1 s");
      expect((await apply(gw1({ ...route, perDialTimeout: 0 }), OFF)).outcome.changes).toHaveLength(1);
    });

    test("a key in the agent and then a password make two factors", async () => {
      const host = await openssh({
        sshdConfig: ["AuthenticationMethods publickey,password", "PasswordAuthentication yes"],
      });
      const fields = { privateKeyPath: undefined, agentSocketPath: await agentWith(keyOf(host)), password: PASSWORD };
      expect((await apply(connecting(host, { ...fields, transport }), OFF)).outcome.changes).toHaveLength(1);
    });
  });

  test("a preview waits for a login that takes 6 s, beyond ConnectTimeout too", async () => {
    const host = await openssh({
      sshdConfig: [
        "AuthorizedKeysFile none",
        "AuthorizedKeysCommand /bin/sh /etc/ssh/slow",
        "AuthorizedKeysCommandUser root",
      ],
      files: { "etc/ssh/slow": "/bin/sleep 3; /bin/cat /etc/ssh/authorized_keys\n" },
    });
    aliasHosts(sshHome(), { gw1: host }, { gw1: "ConnectTimeout 4" });
    const situation = await client().read({ connection: { host: "gw1" } }, request(OFF), PATIENCE.preview);
    expect(situation.content).toBe(host.read());
  });

  test("after the connection's own key is refused, `auto` lets ssh try what only ssh can, once", async () => {
    const [host, key] = [await openssh(), await newKey("ecdsa", "-m", "PKCS8")];
    put(host.tree, "etc/ssh/authorized_keys", key.public);
    put(sshHome(), "id_ecdsa", key.private, 0o600);
    expect((await apply(host.target, OFF)).outcome.changes).toHaveLength(1);
    await vi.waitFor(() => expect(refusalsIn(host)).toBe(1), 30_000);
  });

  test("with no ssh, `auto` is ssh2 and `openssh` says what is missing", async () => {
    const host = await openssh();
    vi.stubEnv("PATH", scratch());
    expect((await apply(host.target, OFF)).outcome.changes).toHaveLength(1);
    expect((await failure(apply(connecting(host, { transport: "openssh" }), OFF))).code).toBe("no-ssh");
  });

  test("ssh sees no credential in its arguments or environment, and a killed run leaves no file and no ssh", async () => {
    const [jump, host] = await Promise.all([openssh({ sshdConfig: ["PasswordAuthentication yes"] }), openssh()]);
    const privateKey = readFileSync(await encryptedCopy(keyOf(host), "open sesame"), "utf8");
    const silent = await tcpServer(() => {});
    const proxy = { ...jump.target.connection, privateKeyPath: undefined, password: PASSWORD };
    const secrets = new RegExp([PASSWORD, "open sesame", "PRIVATE KEY"].join("|"));
    const fields = {
      privateKeyPath: undefined,
      privateKey,
      privateKeyPassword: "open sesame",
      proxy,
      transport: "openssh",
    };

    const [bin, runtime] = [scratch(), scratch()];
    put(bin, "ssh", `#!/bin/sh\n{ echo "$*"; env; } >>${bin}/calls\nexec ${findProgram("ssh")} "$@"\n`, 0o755);
    const env = { ...process.env, PATH: `${bin}:${process.env.PATH}`, XDG_RUNTIME_DIR: runtime };
    const worker = spawn(process.execPath, [join(CHECKOUT, "test/support/edit-worker.cjs")], {
      env,
      stdio: ["ignore", 1, 2, "ipc"],
    });
    const edit = (target) => worker.send({ target, owner: "a", entries: Object.entries(OFF) });
    const onDisk = () =>
      readdirSync(runtime, { recursive: true })
        .map((name) => join(runtime, name))
        .filter((path) => statSync(path).isFile() && secrets.test(readFileSync(path, "utf8")));
    try {
      edit(connecting(host, fields));
      expect(await once(worker, "message")).toContain("done");
      expect(onDisk()).toEqual([]);

      edit(connecting(host, { ...fields, port: silent.port, proxy: undefined }));
      await vi.waitFor(() => expect(silent.sockets).toHaveLength(1), 60_000);
      silent.sockets[0].resume();
      expect(onDisk()).not.toEqual([]);
    } finally {
      worker.kill("SIGKILL");
    }
    await vi.waitFor(() => expect(readdirSync(runtime)).toEqual([]), 60_000);
    await vi.waitFor(() => expect(silent.sockets[0].destroyed).toBe(true), 60_000);
    expect(readFileSync(join(bin, "calls"), "utf8")).toContain("/bin/sh -s bsd-ttys");
    expect(readFileSync(join(bin, "calls"), "utf8")).not.toMatch(secrets);
  });
});
