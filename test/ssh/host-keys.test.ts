import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { PATIENCE } from "../../provider/ssh/dial";
import { run, succeed } from "../../tools/run";
import { apply, client, connecting, failure, openssh, scratch } from "../support/hosts";
import { needing } from "../support/needs";
import { request } from "../support/planning";
import { keygen, newKey, sshHome } from "../support/ssh";

const OFF = { ttyv3: { status: "off" } };

async function stage(options?) {
  const host = await openssh(options);
  const { port, hostKey } = host.target.connection;
  const knownHosts = join(sshHome(), "known_hosts");
  const target = (connection = {}) => connecting(host, { hostKey: undefined, ...connection });
  return { host, name: `[127.0.0.1]:${port}`, key: hostKey, other: (await newKey()).public.trim(), knownHosts, target };
}

needing("openssh")("host keys", () => {
  test.each([
    ["with its port", ({ name, key }) => `# hosts\n\ngw,${name} ${key} comment\r\n`],
    ["by a wildcard", ({ key }) => `[127.0.0.?]:* ${key}`],
    ["without its port, as ssh allows", ({ key }) => `127.0.0.1 ${key}`],
    ["beside an older one", ({ name, key, other }) => `${name} ${other}\n${name} ${key}`],
  ])("one recorded %s is accepted", async (_, lines) => {
    const staged = await stage();
    writeFileSync(staged.knownHosts, lines(staged));
    expect((await apply(staged.target(), OFF)).outcome.changes).toHaveLength(1);
  });

  test("a hashed name is found", async () => {
    const { name, key, knownHosts, target } = await stage();
    writeFileSync(knownHosts, `${name} ${key}\n`);
    await keygen("-H", "-f", knownHosts);
    expect(readFileSync(knownHosts, "utf8")).toMatch(/^\|1\|/);
    expect((await apply(target(), OFF)).outcome.changes).toHaveLength(1);
  });

  test.each(["rsa", "ecdsa"])("of a server's several keys, the recorded %s one is asked for", async (type) => {
    const second = await newKey(type);
    const { name, knownHosts, target } = await stage({
      sshdConfig: ["HostKey /etc/ssh/second"],
      files: { "etc/ssh/second": second.private },
    });
    writeFileSync(knownHosts, `${name} ${second.public}`);
    expect((await apply(target(), OFF)).outcome.changes).toHaveLength(1);
    expect((await apply(target({ hostKey: second.public }), {})).outcome.changes).toHaveLength(1);
  });

  test.each([
    ["host-key-unknown", "logging in once", () => "", {}],
    ["host-key-unknown", "logging in once", ({ key }) => `[127.0.0.1]:1 ${key}`, {}],
    ["host-key-unknown", "logging in once", ({ name, key }) => `*,!${name},!127.0.0.1 ${key}`, {}],
    ["host-key-unknown", "it needs a valid certificate", ({ other }) => `@cert-authority * ${other}`, {}],
    ["host-key-changed", "known_hosts:2", ({ name, other }) => `\n${name} ${other}`, {}],
    ["host-key-changed", "ssh-keygen -R", ({ name, other }) => `${name} ${other}`, { hostKeyChecking: "accept-new" }],
    ["host-key-revoked", "is revoked", ({ name, key }) => `${name} ${key}\n@revoked * ${key}`, {}],
    ["host-key-revoked", "is revoked", ({ key }) => `@revoked * ${key}`, { hostKeyChecking: "off" }],
  ])("%s: %s, with the fingerprint and no second try", async (code, says, lines, connection) => {
    const staged = await stage();
    writeFileSync(staged.knownHosts, lines(staged));
    const error = await failure(apply(staged.target(connection), OFF));
    const [, fingerprint] = (await run("ssh-keygen", ["-lf", join(staged.host.tree, "etc/ssh/host_key")])).stdout.split(
      " ",
    );
    expect(error).toMatchObject({ code, message: expect.stringContaining(says) });
    expect(error.message).toContain(`SHA256:${fingerprint.split(":")[1]}`);
    expect(staged.host.traffic()).toMatchObject({ connections: 1, log: expect.not.stringContaining("Accepted") });
  });

  test("the advice for a key that has changed or is unknown works on `knownHostsPath`", async () => {
    const { name, other, target } = await stage();
    const knownHostsPath = join(scratch(), "Jo's 100% hosts");
    writeFileSync(knownHostsPath, `${name} ${other}\n`);
    const advice = async (pattern) => pattern.exec((await failure(apply(target({ knownHostsPath }), OFF))).message)[1];
    await succeed(run("sh", ["-c", await advice(/with: (ssh-keygen -R .* -f .*)/)]));
    expect(readFileSync(knownHostsPath, "utf8")).toBe("");
    const { stdout } = await run("sh", ["-c", `ssh -G -F /dev/null ${await advice(/`ssh (.*?)`/)}`]);
    expect(stdout).toContain(`userknownhostsfile ${knownHostsPath}\n`);
  });

  test("the advice names each file of ssh's configuration that holds the old key", async () => {
    const { name, other, knownHosts, target } = await stage();
    const files = [`${knownHosts}.a`, `${knownHosts}.b`];
    for (const file of files) writeFileSync(file, `${name} ${other}\n`);
    writeFileSync(join(knownHosts, "../config"), `UserKnownHostsFile ${knownHosts} ${files.join(" ")}\n`);
    await expect(apply(target(), OFF)).rejects.toThrow(
      `with: ${files.map((file) => `ssh-keygen -R '${name}' -f '${file}'`).join("; ")}`,
    );
  });

  test("`hostKey` is the only key that counts", async () => {
    const { name, key, other, knownHosts, target } = await stage();
    writeFileSync(knownHosts, `${name} ${key}`);
    await expect(apply(target({ hostKey: other }), OFF)).rejects.toThrow(/has changed.*update `hostKey`/);
    await expect(apply(target({ hostKey: "SHA256:abc" }), OFF)).rejects.toThrow("must be a public key line");
  });

  test("`accept-new` records a key when it writes, and not when it only reads; `off` never does", async () => {
    const { name, key, knownHosts, target } = await stage();
    await apply(target({ hostKeyChecking: "off" }), OFF);
    await client().read(target({ hostKeyChecking: "accept-new" }), request(OFF), PATIENCE.commandLine);
    expect(existsSync(knownHosts)).toBe(false);
    await apply(target({ hostKeyChecking: "accept-new" }), {});
    expect(readFileSync(knownHosts, "utf8")).toBe(`${name} ${key}\n`);
  });
});
