import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { DESTROY, PLAIN_PROJECT, REFRESH, UP } from "../../tools/engine/project";
import { put } from "../../tools/hosts/tree";
import { rig } from "../support/faults";
import { connecting, hups, openssh, sandbox, watch } from "../support/hosts";
import { needing } from "../support/needs";
import { TestProject } from "../support/pulumi";
import { agentWith, newKey } from "../support/ssh";

needing("engine")("state", () => {
  test("holds a stub, no path of the package, and no credential or secret in plain text", async () => {
    const host = await sandbox();
    const privateKey = readFileSync(host.target.connection.privateKeyPath, "utf8");
    const target = connecting(host, { privateKeyPath: undefined, privateKey, password: "hunter2" });
    const body = `
      exports.line = new TtysEntry("a", { ...target, name: "ttyv3", comment: hidden ? pulumi.secret("swordfish") : "public" }).line;
      new TtysFile("b", { ...target, connection: Promise.resolve(target.connection), entries: { ttyv2: { comment: pulumi.secret("swordfish") } } });
      new TtysEntry("c", { ...target, name: "ttyv1", status: "off", reload: process.env.RELOAD ?? target.reload });`;
    const project = await new TestProject().program({ target, hidden: true }, body).init();
    // An engine that stops at the first error can close on the SDK, which then prints a trace of its own.
    const failing = ["up", "--yes", "--diff", "--continue-on-error"];
    const seen = [await project.fails(failing, { RELOAD: "false" }), await project.exported()];
    seen.push(await project.ok(["up", "--yes", "--refresh", "--diff"]), await project.exported());
    expect(host.read()).toContain("# swordfish");
    expect(await project.outputs()).toEqual({ line: "[secret]" });
    seen.push(await project.program({ target, hidden: false }, body).ok(["preview", "--diff"]));

    for (const text of ["hunter2", "swordfish", privateKey.split("\n")[2]]) expect(seen.join("\n")).not.toContain(text);
    const state = await project.exported("--show-secrets");
    expect(state).not.toMatch(/\/dist\//);
    const stubs = JSON.parse(state).deployment.resources.flatMap(({ outputs }) => outputs?.__provider ?? []);
    expect(stubs.sort()).toEqual(
      ["entry", "entry", "file"].map((kind) => `exports.handler=()=>require("pulumi-bsd-ttys/provider").v1.${kind}`),
    );
  });
});

needing("engine", "openssh")("after a fault", () => {
  test("a connection that drops before the reload: `destroy` knows the original, and `up` pays what is owed", async () => {
    const host = await openssh({ dialect: "netbsd" });
    const [original, faults] = [host.read(), rig(host)];
    const body = 'new TtysEntry("line", { ...target, name: "tty00", status: "on", local: true });';
    const project = await new TestProject().program({ target: host.target }, body).init();
    const interrupt = async () => {
      faults.arm("kill", "before-reload");
      expect(await project.fails(UP)).toContain("Run again to finish");
      expect([faults.disarm(), await hups(host)]).toEqual(["ttyflags -v tty00", 0]);
      expect(host.read()).not.toBe(original);
    };

    await interrupt();
    await project.destroy();
    expect([host.read(), await hups(host)]).toEqual([original, 1]);

    put(host.tree, "var/run/ttyflags.log", "");
    await interrupt();
    await project.up();
    expect(await host.events()).toEqual(["HUP", "started tty00: /usr/libexec/getty std.9600"]);
    expect(readFileSync(join(host.tree, "var/run/ttyflags.log"), "utf8")).toContain("local");
    await project.destroy();
    expect(host.read()).toBe(original);
  });
});

needing("engine", "openssh")("after keys are rotated and the old ones revoked", () => {
  const LINES =
    'targets.forEach((target, index) => new TtysEntry("line" + index, { ...target, name: "ttyv3", status }));';

  /** Gives each host a new key of its own, and takes the last one away. */
  async function rotate(hosts) {
    const keys = await Promise.all(hosts.map(() => newKey()));
    for (const [index, host] of hosts.entries()) put(host.tree, "etc/ssh/authorized_keys", keys[index].public);
    return keys;
  }

  test("refresh, up and destroy work with the agent, the environment and a key path", async () => {
    const hosts = await Promise.all([openssh(), openssh(), openssh()]);
    const original = hosts[0].read();
    const targets = [undefined, undefined, "~/deploy"].map((privateKeyPath, index) =>
      connecting(hosts[index], { privateKeyPath }),
    );
    const project = await new TestProject().program({ targets, status: "off" }, LINES).init();
    const supply = async ([inAgent, inEnvironment, atPath]) => {
      writeFileSync(join(project.home, "deploy"), atPath.private);
      return { SSH_AUTH_SOCK: await agentWith(inAgent.path), BSD_TTYS_PRIVATE_KEY: inEnvironment.private };
    };
    await project.ok(UP, await supply(await rotate(hosts)));

    const env = await supply(await rotate(hosts));
    expect(await project.ok(REFRESH, env)).not.toContain("not refreshed");
    await project.program({ targets, status: "onifexists" }, LINES).ok(UP, env);
    for (const host of hosts) expect(host.read()).toContain("onifexists");
    await project.destroy(env);
    for (const host of hosts) expect(host.read()).toBe(original);
  });

  test("keys given inline and in stack config go stale, and the command in the error recovers", async () => {
    const hosts = await Promise.all([openssh(), openssh()]);
    const original = hosts[0].read();
    const project = await new TestProject().program({}, "").init();
    const supply = async ([inline, configured]) => {
      const targets = [inline.private, undefined].map((privateKey, index) =>
        connecting(hosts[index], { privateKeyPath: undefined, privateKey }),
      );
      project
        .program({ targets, status: "off" }, LINES)
        .write("Pulumi.yaml", `${PLAIN_PROJECT}options: { refresh: always }\n`);
      await project.ok(["config", "set", "--secret", "bsd-ttys:privateKey", "--", configured.private]);
    };
    await supply(await rotate(hosts));
    await project.up();
    await supply(await rotate(hosts));

    const untouched = await Promise.all(hosts.map(watch));
    const refused = await project.fails(DESTROY);
    for (const { target } of hosts)
      expect(refused).toContain(`:${target.connection.port}: the login as root was refused`);
    const [, command] = /store the new ones with: pulumi ([-\w= ]+)/.exec(refused);
    await project.ok([...command.trim().split(" "), "--yes", "--skip-preview"]);
    for (const check of untouched) await check();
    await project.destroy();
    for (const host of hosts) expect(host.read()).toBe(original);
  });
});
