import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { DESTROY, REFRESH, UP } from "../../tools/engine/project";
import { put } from "../../tools/hosts/tree";
import { CHECKOUT } from "../../tools/run";
import { rig } from "../support/faults";
import { connecting, hups, openssh, sandbox, watch } from "../support/hosts";
import { needing } from "../support/needs";
import { TestProject } from "../support/pulumi";
import { agentWith, newKey } from "../support/ssh";

const ONE_LINE = 'new TtysEntry("line", { ...target, name: "ttyv3", status });';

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
    const seen = [await project.fails(["up", "--yes", "--diff"], { RELOAD: "false" }), await project.exported()];
    seen.push(await project.ok(["up", "--yes", "--refresh", "--diff"]), await project.exported());
    expect(host.read()).toContain("# swordfish");
    expect(await project.outputs()).toEqual({ line: "[secret]" });
    seen.push(await project.program({ target, hidden: false }, body).ok(["preview", "--diff"]));

    for (const text of ["hunter2", "swordfish", privateKey.split("\n")[2]]) expect(seen.join("\n")).not.toContain(text);
    const state = await project.exported("--show-secrets");
    expect(state).not.toContain(CHECKOUT);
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

needing("engine", "openssh")("after a key is rotated and the old one revoked", () => {
  async function rotating() {
    const [host, next] = [await openssh(), await newKey()];
    const old = host.target.connection.privateKeyPath;
    const revoke = () => put(host.tree, "etc/ssh/authorized_keys", next.public);
    return { host, next, old, revoke, original: host.read(), target: connecting(host, { privateKeyPath: undefined }) };
  }

  test.each([
    ["the agent", async (path) => ({ SSH_AUTH_SOCK: await agentWith(path) })],
    ["the environment", (path) => ({ BSD_TTYS_PRIVATE_KEY: readFileSync(path, "utf8") })],
    ["a key path", (path, project) => writeFileSync(join(project.home, "deploy"), readFileSync(path))],
  ])("refresh, up and destroy work with %s", async (source, supply) => {
    const { host, next, old, revoke, original, target } = await rotating();
    if (source === "a key path") target.connection.privateKeyPath = "~/deploy";
    const project = await new TestProject().program({ target, status: "off" }, ONE_LINE).init();
    await project.ok(UP, await supply(old, project));
    revoke();
    const env = await supply(next.path, project);
    expect(await project.ok(REFRESH, env)).not.toContain("not refreshed");
    await project.program({ target, status: "onifexists" }, ONE_LINE).ok(UP, env);
    expect(host.read()).toContain("onifexists");
    await project.destroy(env);
    expect(host.read()).toBe(original);
  });

  test.each(["inline", "stack config"])(
    "a key given %s goes stale, and the command in the error recovers",
    async (source) => {
      const { host, next, old, revoke, original, target } = await rotating();
      const project = new TestProject();
      const supply = async (privateKey) => {
        const inline = source === "inline" ? connecting({ target }, { privateKey }) : target;
        project.program({ target: inline, status: "off" }, ONE_LINE);
        project.write(
          "Pulumi.yaml",
          `${readFileSync(join(project.folder, "Pulumi.yaml"))}options: { refresh: always }\n`,
        );
        if (source !== "inline")
          await project.ok(["config", "set", "--secret", "bsd-ttys:privateKey", "--", privateKey]);
      };
      await project.program({}, "").init();
      await supply(readFileSync(old, "utf8"));
      await project.up();
      revoke();
      await supply(next.private);

      const untouched = await watch(host);
      const [, command] = /store the new ones with: pulumi ([-\w= ]+)/.exec(await project.fails(DESTROY));
      await project.ok([...command.trim().split(" "), "--yes", "--skip-preview"]);
      await untouched();
      await project.destroy();
      expect(host.read()).toBe(original);
    },
  );
});
