import { cpSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import * as pulumi from "@pulumi/pulumi";
import { expect, test, vi } from "vitest";
import { parse } from "yaml";
import { checkInputs } from "../../provider/resources/inputs";
import { put } from "../../tools/hosts/tree";
import { CHECKOUT, run, succeed } from "../../tools/run";
import { editByHand, openssh, scratch } from "../support/hosts";
import { needing } from "../support/needs";
import { TestProject } from "../support/pulumi";
import { aliasHosts } from "../support/ssh";

const EXAMPLES = join(CHECKOUT, "examples");

function example(name) {
  const project = new TestProject();
  cpSync(join(EXAMPLES, name), project.folder, { recursive: true });
  return project;
}

test("every example has a test here", () => {
  expect(readdirSync(EXAMPLES)).toEqual([
    "display-manager",
    "gitops",
    "harden-console",
    "mixed-fleet",
    "serial-console",
  ]);
});

needing("engine", "openssh")("examples", () => {
  test.each([
    ["serial-console", { host: "web1" }, { web1: /^ttyu0\t"\S+ 3wire.115200"\tvt100\ton\t# serial console$/m }],
    ["harden-console", { hosts: "web1,gw1" }, { web1: /^console.*off$/m, gw1: /^console.*off$/m }],
    [
      "mixed-fleet",
      {},
      { web1: /^ttyu0.*onifexists/m, build1: /^tty00.*115200.*on secure local/m, gw1: /^tty00.*on local\t# to the/m },
    ],
  ])("%s", async (name, config, expected) => {
    const dialects = { web1: "freebsd", build1: "netbsd", gw1: "openbsd" };
    const hosts = Object.fromEntries(
      await Promise.all(Object.keys(expected).map(async (host) => [host, await openssh({ dialect: dialects[host] })])),
    );
    const project = example(name);
    aliasHosts(
      join(project.home, ".ssh"),
      hosts,
      name === "mixed-fleet" ? { web1: "User admin", build1: "User admin", gw1: "User admin" } : {},
    );
    expect(await (await project.init(config)).up()).not.toContain("warning");
    for (const [host, line] of Object.entries(expected)) expect(hosts[host].read()).toMatch(line);
  });

  test("gitops: every command of the three workflows", async () => {
    const gw1 = await openssh();
    const project = example("gitops");
    const ssh = aliasHosts(join(project.home, ".ssh"), { gw1 }, { gw1: "User admin" });
    const sh = (script, env = {}) =>
      succeed(run("bash", ["-e", "-c", script], { cwd: project.folder, env: { ...project.env, ...env } }));

    // The key comes from the workflow's secret alone, the packages from this checkout, and `gh` is a stand-in.
    put(ssh, "conf.d/hosts", readFileSync(join(ssh, "conf.d/hosts"), "utf8").replace(/ IdentityFile.*\n/, ""));
    cpSync(join(ssh, "known_hosts"), join(project.folder, "known_hosts"));
    const links = Object.fromEntries(
      ["pulumi-bsd-ttys", "@pulumi/pulumi", "typescript"].map((name) => [
        name,
        `file:${join(CHECKOUT, "node_modules", name)}`,
      ]),
    );
    project.write(
      "package.json",
      JSON.stringify({
        name: "fleet",
        main: "index.ts",
        dependencies: { ...links, "pulumi-bsd-ttys": `file:${CHECKOUT}` },
      }),
    );
    const outside = scratch();
    put(outside, "gh", `#!/bin/sh\necho "$*" >>${outside}/gh.log\n`, 0o755);
    project.env.PATH = `${outside}:${project.env.PATH}`;
    await sh(`npm install --ignore-scripts --no-audit; git init -q --bare ${outside}/origin; git init -q -b main; git remote add origin ${outside}/origin
      git add inventory.yaml; git -c user.name=test -c user.email=test@example.org commit -qm start`);
    await project.init({}, "prod");

    const contexts = {
      "secrets.SSH_PRIVATE_KEY": readFileSync(gw1.target.connection.privateKeyPath, "utf8"),
      "github.event.number": "7",
    };
    const workflow = async (name) => {
      const { env, jobs } = parse(readFileSync(join(project.folder, ".github/workflows", `${name}.yml`), "utf8"));
      for (const step of jobs[name].steps.filter((each) => each.run)) {
        const variables = Object.entries({ ...env, ...step.env }).map(([key, value]) => [
          key,
          contexts[/\{\{ (.*) \}\}/.exec(value)[1]] ?? "",
        ]);
        await sh(step.run, Object.fromEntries(variables));
      }
    };
    const original = gw1.read();
    await workflow("preview");
    expect(readFileSync(join(project.folder, "diff.md"), "utf8")).toContain("# getty stops on ttyv3");
    expect(gw1.read()).toBe(original);
    await workflow("up");
    expect(await gw1.events()).toEqual(["HUP", "stopped ttyv3"]);
    await workflow("drift");
    editByHand(gw1, /(ttyv3.*)off/, "$1on");
    await workflow("drift");

    expect(readFileSync(join(outside, "gh.log"), "utf8")).toMatch(
      /^pr comment 7 --body-file diff.md\npr list .*\npr create --head ttys-drift .*\n$/,
    );
    const { stdout } = await sh("git diff -U0 main origin/ttys-drift | grep '^[-+] '");
    expect(stdout).toBe(
      "-      ttyv3: { status: off } # nobody uses the fourth screen\n+      ttyv3: { status: on } # nobody uses the fourth screen\n",
    );
  });
});

test("display-manager, under mocks: both resources get the one connection, the package first", async () => {
  const made = [];
  await pulumi.runtime.setMocks({
    newResource: ({ type, inputs }) => ({ id: String(made.push({ type, inputs })), state: inputs }),
    call: ({ inputs }) => inputs,
  });
  pulumi.runtime.setAllConfig({ "project:host": "192.0.2.10", "project:hostKey": "ssh-ed25519 AAAA" });
  await import("../../examples/display-manager/index");
  await vi.waitFor(() => expect(made).toHaveLength(2), 30_000);

  const [command, entry] = made;
  expect([command.type, entry.type]).toEqual(["command:remote:Command", "pulumi-nodejs:dynamic/bsd-ttys:TtysEntry"]);
  expect(command.inputs.connection.value).toMatchObject(entry.inputs.connection);
  // With the defaults that @pulumi/command adds, the connection is still one that this package takes.
  expect(checkInputs("entry", { ...entry.inputs, connection: command.inputs.connection.value })).toEqual([]);
});
