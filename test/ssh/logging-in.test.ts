import { copyFileSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { freePort } from "../../tools/hosts/openssh";
import { PASSWORD } from "../../tools/hosts/openssh-tree";
import { put } from "../../tools/hosts/tree";
import { apply, connecting, failure, hups, openssh, scratch } from "../support/hosts";
import { needing } from "../support/needs";
import { securityKeyAgent } from "../support/security-key";
import { agentWith, encryptedCopy, keygen, newKey, sshHome, tcpServer } from "../support/ssh";

const OFF = { ttyv3: { status: "off" } };
const keyOf = (host) => host.target.connection.privateKeyPath;
const without = (host, connection = {}) => connecting(host, { privateKeyPath: undefined, ...connection });

async function works(host, target) {
  await apply(target, OFF);
  expect(await hups(host)).toBe(1);
}

/** Sets a variable, and gives no connection fields. */
const env = (name, value) => void vi.stubEnv(name, value);

needing("openssh")("logging in", () => {
  test.each([
    ["key text", (key) => ({ privateKey: readFileSync(key, "utf8") })],
    [
      "key text with CRLF and blanks around its lines",
      (key) => ({ privateKey: readFileSync(key, "utf8").replaceAll("\n", " \r\n  ") }),
    ],
    ["key text in the environment", (key) => env("BSD_TTYS_PRIVATE_KEY", readFileSync(key, "utf8"))],
    ["a default key file", (key) => copyFileSync(key, join(sshHome(), "id_ed25519"))],
    [
      "an encrypted key",
      async (key) => ({ privateKeyPath: await encryptedCopy(key, "open sesame"), privateKeyPassword: "open sesame" }),
    ],
    [
      "a passphrase in the environment",
      async (key) => ({
        privateKeyPath: await encryptedCopy(key, "open sesame"),
        ...env("BSD_TTYS_PRIVATE_KEY_PASSWORD", "open sesame"),
      }),
    ],
    ["the agent", async (key) => env("SSH_AUTH_SOCK", await agentWith((await newKey()).path, key))],
    ["a named agent", async (key) => ({ agentSocketPath: await agentWith(key) })],
    [
      "the agent, for a key file that is locked",
      async (key) => ({
        privateKeyPath: await encryptedCopy(key, "open sesame"),
        agentSocketPath: await agentWith(key),
      }),
    ],
    [
      "the agent, after a stale key and a dead agent",
      async (key) => ({
        privateKey: (await newKey()).private,
        agentSocketPath: join(scratch(), "gone"),
        ...env("SSH_AUTH_SOCK", await agentWith(key)),
      }),
    ],
  ])("by %s", async (_, prepare) => {
    const host = await openssh();
    await works(host, without(host, await prepare(keyOf(host))));
  });

  test.each([["rsa"], ["ecdsa"], ["rsa", "-m", "PEM"]])("by a key of type %s %s %s", async (...options) => {
    const [host, key] = [await openssh(), await newKey(...options)];
    put(host.tree, "etc/ssh/authorized_keys", key.public);
    await works(host, connecting(host, { privateKeyPath: key.path }));
  });

  describe.each([
    ["PKCS#8", ["-m", "PKCS8"]],
    ["PEM", ["-m", "PEM"]],
    ["OpenSSH, with a cipher that ssh2 lacks", ["-a", "1", "-Z", "chacha20-poly1305@openssh.com"]],
  ])("an encrypted key in the form %s", (_, form) => {
    async function stage() {
      const [host, key] = [await openssh(), await newKey("ecdsa", ...form, "-N", "open sesame")];
      put(host.tree, "etc/ssh/authorized_keys", key.public);
      return {
        host,
        target: (privateKeyPassword) => connecting(host, { privateKeyPath: key.path, privateKeyPassword }),
      };
    }

    test("is named when its passphrase is missing or wrong", async () => {
      const { target } = await stage();
      await expect(apply(target(undefined), OFF)).rejects.toThrow("key is encrypted: load it into the agent, or set");
      await expect(apply(target("hunter2"), OFF)).rejects.toThrow(
        /key is encrypted, and the passphrase (is|may be) wrong/,
      );
    });

    test("works with its passphrase", async () => {
      const { host, target } = await stage();
      await works(host, target("open sesame"));
    });
  });

  test("an encrypted PKCS#8 key opens with the environment's passphrase after a stale one", async () => {
    const [host, key] = [await openssh(), await newKey("ecdsa", "-m", "PKCS8", "-N", "open sesame")];
    put(host.tree, "etc/ssh/authorized_keys", key.public);
    env("BSD_TTYS_PRIVATE_KEY_PASSWORD", "open sesame");
    await works(host, without(host, { privateKey: key.private, privateKeyPassword: "stale" }));
  });

  describe.each([
    ["password", ["PasswordAuthentication yes"]],
    ["keyboard-interactive", ["KbdInteractiveAuthentication yes", "UsePAM yes"]],
  ])("by %s", (method, sshdConfig) => {
    test.each(["connection", "environment"])("from the %s", async (source) => {
      const host = await openssh({ sshdConfig });
      await works(
        host,
        without(host, source === "connection" ? { password: PASSWORD } : env("BSD_TTYS_PASSWORD", PASSWORD)),
      );
      expect(host.traffic().log).toContain(`Accepted ${method}`);
    });

    test("a wrong one is tried once and never shown", async () => {
      const host = await openssh({ sshdConfig });
      const { message } = await failure(apply(without(host, { password: "hunter2" }), OFF));
      expect(message).toMatch(/^127\.0\.0\.1:\d+: the login as root was refused\. Tried: `password`\./);
      expect(message).not.toContain("hunter2");
      expect(host.traffic().connections).toBe(1);
    });
  });

  test.each([
    ["There was no key, agent or password to try", () => ({})],
    ["Tried: `privateKey`. The server takes: publickey", async () => ({ privateKey: (await newKey()).private })],
    ["/no/such/key cannot be read (ENOENT)", () => ({ privateKeyPath: "/no/such/key" })],
    ["is not a private key that can be read", () => ({ privateKey: "hunter2" })],
    ["is a public key", async () => ({ privateKey: (await newKey()).public })],
    [
      "is encrypted: load it into the agent",
      async (key) => ({ privateKeyPath: await encryptedCopy(key, "open sesame") }),
    ],
    [
      "the passphrase is wrong",
      async (key) => ({ privateKeyPath: await encryptedCopy(key, "open sesame"), privateKeyPassword: "hunter2" }),
    ],
    [
      "holds a PKCS#8 key, which only ssh can use: set `transport` to auto",
      async () => ({ privateKey: (await newKey("ecdsa", "-m", "PKCS8")).private, transport: "ssh2" }),
    ],
    [
      "the agent holds a security key, which only ssh can use",
      async () => ({ agentSocketPath: (await securityKeyAgent()).socket, transport: "ssh2" }),
    ],
    [
      "-cert.pub holds a certificate, which only ssh can use",
      async () => {
        const [authority, key] = [await newKey(), await newKey()];
        await keygen("-s", authority.path, "-I", "id", "-n", "root", `${key.path}.pub`);
        return { privateKeyPath: key.path, transport: "ssh2" };
      },
    ],
  ])("a refusal says: %s", async (says, prepare) => {
    const host = await openssh();
    const error = await failure(apply(without(host, await prepare(keyOf(host))), OFF));
    expect(error).toMatchObject({ code: "auth-failed", message: expect.stringContaining(says) });
    expect(error.message).not.toMatch(/hunter2|BEGIN/);
    expect(host.traffic().connections).toBe(1);
  });

  test("a server that tires of wrong keys is not tried again", async () => {
    const host = await openssh({ sshdConfig: ["MaxAuthTries 1"] });
    const agentSocketPath = await agentWith((await newKey()).path, (await newKey()).path);
    expect((await failure(apply(without(host, { agentSocketPath }), OFF))).code).toBe("auth-failed");
    expect(host.traffic().connections).toBe(1);
  });

  describe.each([
    ["doas", "etc/doas.conf", "permit admin as root\n", "permit nopass admin as root cmd /bin/sh"],
    ["sudo", "etc/sudoers", "admin ALL=(root) ALL\n", "admin ALL=(root) NOPASSWD: /bin/sh"],
  ])("become %s", (become, rules, wantsPassword, rule) => {
    const admin = (host) => connecting(host, { user: "admin", become });

    test("works with just the rule that is asked for", async () => {
      const host = await openssh();
      await works(host, admin(host));
    });

    test.each([wantsPassword, ""])("with the rules %j fails, and names the rule", async (content) => {
      const host = await openssh();
      writeFileSync(join(host.tree, rules), content);
      await expect(apply(admin(host), OFF)).rejects.toThrow(rule);
    });

    test("says if it is not installed", async () => {
      const host = await openssh();
      rmSync(join(host.tree, "bin", become));
      await expect(apply(admin(host), OFF)).rejects.toThrow(`${become} is not installed`);
    });
  });

  test("a forced command is named as a cause", async () => {
    const host = await openssh({ sshdConfig: ["ForceCommand echo menu"] });
    await expect(apply(host.target, OFF)).rejects.toThrow(/cannot run \/bin\/sh \(menu\).*forced command/);
  });

  test.each([
    ["a line", "set answer = $<\n", {}],
    ["three lines", "set a = $<\nset b = $<\nset c = $<\n", {}],
    ["one key", "/usr/bin/dd bs=1 count=1 >& /dev/null\n", {}],
    ["a line, before `become`", "set answer = $<\n", { user: "admin", become: "doas" }],
    ["all that there is", "cat > /dev/null\n", { commandTimeout: 1 }],
  ])("a start-up file that reads %s is named as the cause", async (_, cshrc, connection) => {
    const host = await openssh();
    put(host.tree, `home/${connection.user ?? "root"}/.cshrc`, cshrc, 0o644);
    await expect(apply(connecting(host, connection), OFF)).rejects.toThrow(/start-up file.*\.cshrc.* reads? input/);
  });

  test("a command that hangs meets its deadline", async () => {
    const host = await openssh({ files: { "home/root/.cshrc": "sleep 3600\n" } });
    await expect(apply(connecting(host, { commandTimeout: 0.5 }), OFF)).rejects.toThrow(
      /did not finish within 0.5 s.*commandTimeout/,
    );
  });

  test("a host that resets twice is reached on the third try", async () => {
    const host = await openssh();
    const flaky = await tcpServer((socket, count) => {
      if (count < 3) socket.resetAndDestroy();
      else socket.pipe(connect(host.target.connection.port, "127.0.0.1").on("error", () => {})).pipe(socket);
    });
    await works(host, connecting(host, { port: flaky.port }));
    expect(flaky.sockets).toHaveLength(3);
  });
});

describe("a host that does not answer as sshd", () => {
  const target = (port) => ({ connection: { host: "127.0.0.1", port, dialErrorLimit: 2, perDialTimeout: 0.3 } });

  test.each([
    ["stays silent", () => {}, /no answer within 0.3 s; 2 tries/],
    ["greets and then stays silent", (socket) => socket.write("SSH-2.0-Slow\r\n"), /no answer within 0.3 s; 2 tries/],
    ["resets", (socket) => socket.resetAndDestroy(), /; 2 tries/],
    ["sends rubbish", (socket) => socket.end("SSH-2.0-X\r\n\xff\xff\xff\xff\xff\xff\xff\xff"), /; 2 tries/],
  ])("%s", async (_, behave, message) => {
    const { port, sockets } = await tcpServer(behave);
    expect(await failure(apply(target(port), OFF))).toMatchObject({
      code: "unreachable",
      message: expect.stringMatching(message),
    });
    expect(sockets).toHaveLength(2);
  });

  test.each([
    ["a penalty", (socket) => socket.end("Not allowed at this time\r\n"), /Not allowed at this time.*It has blocked/],
    ["MaxStartups", (socket) => socket.end("Exceeded MaxStartups\r\n"), /sshd says: Exceeded MaxStartups/],
    ["a hang-up", (socket) => socket.end(), /it may have blocked your address/],
    ["a reset", (socket) => socket.resetAndDestroy(), /it may have blocked your address/],
  ])("turns us away with %s", async (_, behave, cause) => {
    const { port } = await tcpServer(behave);
    const { code, message } = await failure(apply({ connection: { host: "127.0.0.1", port, dialErrorLimit: 1 } }, OFF));
    expect(code).toBe("unreachable");
    expect(message).toMatch(cause);
    expect(message).toContain("PerSourcePenalties");
    expect(message).not.toContain("sshd is running");
  });

  test("refuses the connection", async () => {
    await expect(apply(target(await freePort()), OFF)).rejects.toThrow(
      /ECONNREFUSED.*Check the address, and that sshd is running/,
    );
  });
});
