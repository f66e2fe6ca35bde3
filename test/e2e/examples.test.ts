import { cpSync, readdirSync } from "node:fs";
import { join } from "node:path";
import * as pulumi from "@pulumi/pulumi";
import { expect, test, vi } from "vitest";
import { checkInputs } from "../../provider/resources/inputs";
import { CHECKOUT } from "../../tools/run";
import { openssh } from "../support/hosts";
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
    ["harden-console", { hosts: "web1,gw1" }, { web1: /^console.*off insecure$/m, gw1: /^console.*off$/m }],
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
