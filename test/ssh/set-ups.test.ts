// Ways in which people have ssh set up. In each, `ssh gw1` works, and so must `bsd-ttys import gw1`.
import { spawn } from "node:child_process";
import { appendFileSync, copyFileSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { findProgram } from "../../tools/engine/ensure";
import { PASSWORD } from "../../tools/hosts/openssh-tree";
import { put } from "../../tools/hosts/tree";
import { run, succeed } from "../../tools/run";
import { cli } from "../support/cli";
import { openssh, scratch } from "../support/hosts";
import { needing } from "../support/needs";
import { securityKeyAgent } from "../support/security-key";
import { agentWith, encryptedCopy, keygen, newKey, relayCommand, sshHome } from "../support/ssh";

const keyOf = (host) => host.target.connection.privateKeyPath;
const identity = (host) => `IdentityFile ${keyOf(host)}`;
const knownAs = (host) => `[127.0.0.1]:${host.target.connection.port} ${host.target.connection.hostKey}\n`;
const sixWrongKeys = async () => (await Promise.all(Array.from({ length: 6 }, () => newKey()))).map(({ path }) => path);
const server = (...sshdConfig) => openssh({ sshdConfig, gettys: false });

/** A host that takes no plain key, and a key with a certificate for it. */
async function certified() {
  const [authority, key] = [await newKey(), await newKey()];
  await keygen("-s", authority.path, "-I", "id", "-n", "root", `${key.path}.pub`);
  const host = await openssh({
    sshdConfig: ["TrustedUserCAKeys /etc/ssh/authority", "AuthorizedKeysFile none"],
    files: { "etc/ssh/authority": authority.public },
  });
  return { host, key: key.path };
}

const withKey =
  (sshdConfig, options = () => []) =>
  async () => {
    const host = await server(...sshdConfig);
    return { host, options: [identity(host), ...options(host)] };
  };

const withAgent =
  (sshdConfig, agentOf, options = () => []) =>
  async () => {
    const host = await server(...sshdConfig);
    vi.stubEnv("SSH_AUTH_SOCK", await agentOf(host));
    return { host, options: await options(host) };
  };

/** Logs in with a key and a password, which stands for a second factor, and leaves that ssh running. */
async function logInByHand(folder, alias) {
  put(folder, "askpass", `#!/bin/sh\necho '${PASSWORD}'\n`, 0o700);
  const env = { ...process.env, SSH_ASKPASS: join(folder, "askpass"), SSH_ASKPASS_REQUIRE: "force" };
  const master = spawn("ssh", ["-F", join(folder, "config"), "-MN", alias], { env, stdio: "ignore" });
  onTestFinished(() => void master.kill());
  await vi.waitFor(() => expect(existsSync(join(folder, alias))).toBe(true), 60_000);
}

const TWO_FACTORS = ["AuthenticationMethods publickey,password", "PasswordAuthentication yes"];

/** Each with the transport that `auto` should take. "shared" is openssh with no login of its own. */
const SET_UPS = [
  ["a key file, with ssh's defaults", "ssh2", withKey([])],
  [
    "a certificate in the agent",
    "openssh",
    async () => {
      const { host, key } = await certified();
      vi.stubEnv("SSH_AUTH_SOCK", await agentWith(key));
      return { host };
    },
  ],
  [
    "a certificate beside the key file",
    "openssh",
    async () => {
      const { host, key } = await certified();
      return { host, options: [`IdentityFile ${key}`] };
    },
  ],
  [
    "a security key in the agent (a software stand-in)",
    "openssh",
    withAgent([], async (host) => {
      const agent = await securityKeyAgent();
      put(host.tree, "etc/ssh/authorized_keys", agent.public);
      return agent.socket;
    }),
  ],
  [
    "a live ControlMaster to a server that wants two factors",
    "shared",
    async (folder) => {
      const host = await server(...TWO_FACTORS);
      return { host, options: [identity(host), `ControlPath ${folder}/%n`], before: () => logInByHand(folder, "gw1") };
    },
  ],
  [
    "a live ControlMaster to a jump host that wants two factors",
    "ssh2",
    async (folder) => {
      const [host, jump] = [await server(), await server(...TWO_FACTORS)];
      return {
        host,
        jump,
        jumpOptions: [identity(jump), `ControlPath ${folder}/%n`],
        options: [identity(host)],
        before: () => logInByHand(folder, "jump"),
      };
    },
  ],
  [
    "a certificate for the jump host",
    "ssh2",
    async () => {
      const [host, { host: jump, key }] = [await server(), await certified()];
      return { host, jump, jumpOptions: [`IdentityFile ${key}`], options: [identity(host)] };
    },
  ],
  ["only post-quantum key exchange", "openssh", withKey(["KexAlgorithms sntrup761x25519-sha512@openssh.com"])],
  [
    "the same behind a plain jump host",
    "openssh",
    async () => {
      const [host, jump] = [await server("KexAlgorithms sntrup761x25519-sha512@openssh.com"), await server()];
      return { host, jump, jumpOptions: [identity(jump)], options: [identity(host)] };
    },
  ],
  [
    "algorithms enabled for an old host",
    "ssh2",
    withKey(["KexAlgorithms diffie-hellman-group14-sha1", "Ciphers aes128-cbc", "MACs hmac-sha1-96"], () => [
      "KexAlgorithms +diffie-hellman-group14-sha1",
      "Ciphers +aes128-cbc",
      "MACs +hmac-sha1-96",
    ]),
  ],
  [
    "post-quantum key exchange asked for by the client",
    "openssh",
    withKey([], () => ["KexAlgorithms sntrup761x25519-sha512@openssh.com"]),
  ],
  [
    "IdentitiesOnly, with a public key file that picks the seventh key of the agent",
    "ssh2",
    withAgent(
      [],
      async (host) => agentWith(...(await sixWrongKeys()), keyOf(host)),
      async (host) => {
        writeFileSync(`${keyOf(host)}.only.pub`, (await keygen("-y", "-f", keyOf(host))).stdout, { mode: 0o600 });
        return ["IdentitiesOnly yes", `IdentityFile ${keyOf(host)}.only.pub`];
      },
    ),
  ],
  [
    "an encrypted key file that is seventh in the agent",
    "ssh2",
    withAgent(
      [],
      async (host) => agentWith(...(await sixWrongKeys()), keyOf(host)),
      async (host) => [`IdentityFile ${await encryptedCopy(keyOf(host), "open sesame")}`],
    ),
  ],
  [
    "a PKCS#8 key file",
    "openssh",
    async () => {
      const [host, key] = [await server(), await newKey("ecdsa", "-m", "PKCS8")];
      put(host.tree, "etc/ssh/authorized_keys", key.public);
      return { host, options: [`IdentityFile ${key.path}`] };
    },
  ],
  [
    "a host certificate and @cert-authority",
    "openssh",
    async () => {
      const [authority, key] = [await newKey(), await newKey()];
      await keygen("-s", authority.path, "-h", "-I", "id", "-n", "127.0.0.1", `${key.path}.pub`);
      const host = await openssh({
        sshdConfig: ["HostKey /etc/ssh/signed", "HostCertificate /etc/ssh/signed-cert.pub"],
        files: {
          "etc/ssh/signed": key.private,
          "etc/ssh/signed-cert.pub": readFileSync(`${key.path}-cert.pub`, "utf8"),
        },
      });
      return { host, options: [identity(host)], known: `@cert-authority * ${authority.public}` };
    },
  ],
  [
    "KnownHostsCommand",
    "openssh",
    async (folder) => {
      const host = await server();
      put(folder, "elsewhere", knownAs(host));
      return { host, options: [identity(host), `KnownHostsCommand /bin/cat ${folder}/elsewhere`], known: "" };
    },
  ],
  [
    "tokens, variables and blanks in paths",
    "ssh2",
    async (folder) => {
      const host = await server();
      vi.stubEnv("KEYS", folder);
      copyFileSync(keyOf(host), join(folder, "key of root at gw1"));
      put(folder, "my hosts", knownAs(host));
      return {
        host,
        options: [`IdentityFile "\${KEYS}/key of %r at %k"`, `UserKnownHostsFile "${folder}/my hosts"`],
        known: "",
      };
    },
  ],
  [
    "a terminal, a command and a forward for working by hand",
    "openssh",
    withKey([], () => [
      "BindAddress 127.0.0.1",
      "RequestTTY force",
      "RemoteCommand tmux",
      "ExitOnForwardFailure yes",
      "LocalForward /no/such/socket 127.0.0.1:1",
    ]),
  ],
  [
    "a ProxyCommand, chosen by Match",
    "ssh2",
    withKey([], () => ['Match exec "test %n = gw1"', `ProxyCommand ${relayCommand()}`]),
  ],
];

function block(alias, host, options) {
  return [`Host ${alias}`, "HostName 127.0.0.1", `Port ${host.target.connection.port}`, "User root", ...options];
}

/** Only the named key files count, so that ssh does not look in the real home. */
function configure(folder, { host, options = [], jump, jumpOptions, known }) {
  const lines = [
    ...(jump ? block("jump", jump, jumpOptions) : []),
    ...block("gw1", host, [...(jump ? ["ProxyJump jump"] : []), ...options]),
    ...["Host *", `UserKnownHostsFile ${folder}/known_hosts`, "IdentityFile none"],
  ];
  put(folder, "config", `${lines.join("\n")}\n`, 0o600);
  put(folder, "known_hosts", known ?? knownAs(host) + (jump ? knownAs(jump) : ""));
}

/** Puts an ssh first on PATH that notes its arguments. Gives the ones with which it was to run our shell. */
function spyOnSsh() {
  const log = join(scratch(), "calls");
  put(dirname(log), "ssh", `#!/bin/sh\necho "$*" >>${log}\nexec ${findProgram("ssh")} "$@"\n`, 0o755);
  appendFileSync(log, "");
  vi.stubEnv("PATH", `${dirname(log)}:${process.env.PATH}`);
  return () => readFileSync(log, "utf8").match(/\/bin\/sh -s bsd-ttys$/gm) ?? [];
}

needing("openssh")("if ssh works, so does import", () => {
  test.each(SET_UPS)("%s", async (_, transport, prepare) => {
    const folder = sshHome();
    const setUp = await prepare(folder);
    configure(folder, setUp);
    await setUp.before?.();
    const plain = ["-T", "-o", "BatchMode=yes", "-o", "RemoteCommand=none", "-o", "ClearAllForwardings=yes"];
    const { stdout } = await succeed(run("ssh", ["-F", join(folder, "config"), ...plain, "gw1", "echo in"]));
    expect(stdout).toBe("in\n");

    setUp.host.traffic();
    const sessions = spyOnSsh();
    const imported = await cli(["import", "gw1"]);
    expect(imported, imported.output).toMatchObject({ status: 0, stdout: expect.stringContaining("ttyv3") });
    expect(sessions()).toHaveLength(transport === "ssh2" ? 0 : 1);
    const { log } = setUp.host.traffic();
    expect(log.match(/^Accepted \S+ for/gm) ?? []).toHaveLength(transport === "shared" ? 0 : 1);
    expect(log, "a login was refused").not.toMatch(/authenticating user/);
  });
});
