import { appendFileSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { aliasesOf, resourcesInProgram } from "../../provider/resources/internals/run";
import { sdk } from "../../provider/resources/internals/sdk";
import { PLAIN_PROJECT, UP } from "../../tools/engine/project";
import { CHECKOUT, run, succeed } from "../../tools/run";
import { sandbox } from "../support/hosts";
import { needing } from "../support/needs";
import { TestProject } from "../support/pulumi";

/** Each loss, and the part that its notice names. */
const LOSSES = {
  "pulumi/version": "version",
  "runtime/state": "getStore",
  "runtime/state#getStore": "getStore",
  "runtime/state#getLocalStore": "getLocalStore",
  "runtime/state#getStackResource": "getStackResource",
  "runtime/settings#awaitStackRegistrations": "awaitStackRegistrations",
  "@pulumi/pulumi#runtime.getMonitor": "getMonitor",
  "@pulumi/pulumi#runtime.rpcKeepAlive": "rpcKeepAlive",
  "@pulumi/pulumi#runtime.waitForRPCs": "waitForRPCs",
  "@pulumi/pulumi#allAliases": "allAliases",
  "proto/resource_pb": "ResourceInvokeRequest",
  struct_pb: "Struct",
};
const INLINE_LOSSES = {
  ...LOSSES,
  "runtime/state#getStore.settings": "rpcDone",
  "runtime/state#getStackResource.outputs": "outputs",
};

// One run of the engine serves for all: each copy of the package has lost another part, and manages a line of its own.
const MAKE_LINES = `
  const loadWithout = require(${JSON.stringify(join(CHECKOUT, "test/support/hide-internals.cjs"))});
  const makeLines = () => losses.forEach((lost, index) => {
    new (loadWithout(lost).TtysEntry)("t" + index, { ...target, name: "t" + index, status: "off" });
  });`;

async function start(losses, body) {
  const lines = ["login", ...Object.keys(losses).map((_, index) => `t${index}`)];
  const ttys = lines.map((name) => `${name} "/usr/libexec/getty Pc" xterm on secure\n`).join("");
  const host = await sandbox({ ttys, init: false });
  const program = `
    const pulumi = require("@pulumi/pulumi");
    const { target, losses } = ${JSON.stringify({ target: host.target, losses: Object.keys(losses) })};
    ${MAKE_LINES}${body}`;
  const project = await new TestProject().write("Pulumi.yaml", PLAIN_PROJECT).write("index.js", program).init();
  return { host, project };
}

const noticesIn = (output) =>
  new Set(output.match(/(?<=cannot be shown in this preview: this release of @pulumi\/pulumi has no `)\w+/g));

test("every part of the SDK that the package looks up is there, and is removed below", () => {
  expect(Object.keys(sdk).filter((name) => sdk[name] === undefined)).toEqual([]);
  expect(new Set(Object.values(LOSSES))).toEqual(new Set(Object.keys(sdk)));
});

test("a private field that a resource has lost is named", () => {
  const whole = { __name: "a", __aliases: [], __parentResource: { __name: "stack" } };
  expect(aliasesOf(whole, "type")).toEqual([]);
  for (const field of Object.keys(whole))
    expect(() => aliasesOf({ ...whole, [field]: undefined }, "type")).toThrow(`has no \`${field}\``);
  expect(() => resourcesInProgram(whole)).toThrow("has no `__childResources`");
});

needing("engine")("the loss of any one internal costs only the report", () => {
  test("so `up` writes, a secret from a transform stays one, and a failed refresh fails the run", async () => {
    const body = `
      pulumi.runtime.registerResourceTransform(({ props, opts }) => ({ props: { ...props, comment: pulumi.secret("hunter2") }, opts }));
      // One copy's last transform would cover for all the others, so those that come in time are counted.
      const { registerResourceTransform } = pulumi.runtime;
      let [count, isTaken] = [0, false];
      pulumi.runtime.getCallbacks().awaitStackRegistrations().then(() => (isTaken = true));
      pulumi.runtime.registerResourceTransform = (transform) => {
        registerResourceTransform(transform);
        if (isTaken && ++count === losses.length) console.log("every copy keeps secrets");
      };
      makeLines();`;
    const { host, project } = await start(LOSSES, body);
    const output = await project.ok(["up", "--yes"]);
    expect(noticesIn(output), output).toEqual(new Set(Object.values(LOSSES)));
    expect(host.read().match(/ off secure\s+# hunter2$/gm)).toHaveLength(Object.keys(LOSSES).length);
    expect(output).toContain("every copy keeps secrets");
    expect(readFileSync(project.stateFile, "utf8").match(/.*hunter2.*/g)).toBeNull();

    appendFileSync(host.file, host.read());
    expect(await project.fails([...UP, "--refresh"])).toContain("error: the refresh failed for 127.0.0.1");
  });

  test("in an inline program too", async () => {
    const body = `
      pulumi.automation.LocalWorkspace.selectStack({ stackName: "test", projectName: "test", program: async () => makeLines() }, { workDir: "." })
        .then(async (stack) => console.log((await stack.preview()).stdout, (await stack.up()).stdout));`;
    const { host, project } = await start(INLINE_LOSSES, body);
    const { output } = await succeed(run(process.execPath, ["index.js"], { cwd: project.folder, env: project.env }));
    expect(noticesIn(output), output).toEqual(new Set(Object.values(INLINE_LOSSES)));
    expect(host.read().match(/ off secure$/gm)).toHaveLength(Object.keys(INLINE_LOSSES).length);
  });
});
