import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import * as pulumi from "@pulumi/pulumi";
import { expect, test } from "vitest";
import { SECRET_SIGNATURE, SIGNATURE_KEY, UNKNOWN } from "../../provider/resources/internals/wire";
import { CHECKOUT } from "../../tools/run";
import { needing } from "../support/needs";
import { TestProject } from "../support/pulumi";

const changed = (file) => `Pulumi has changed something that provider/resources/internals/${file} relies on`;

test("only `internals` reaches below the SDK's public surface", () => {
  const sources = readdirSync(join(CHECKOUT, "provider"), { recursive: true, encoding: "utf8" });
  const BELOW = /@pulumi\/pulumi\/|runtime\.(?!isDryRun)\w|__provider|prepareStackTrace/;
  const outside = sources.filter((name) => name.endsWith(".ts") && !name.startsWith("resources/internals/"));
  expect(outside.length).toBeGreaterThan(50);
  expect(outside.filter((name) => BELOW.test(readFileSync(join(CHECKOUT, "provider", name), "utf8")))).toEqual([]);
});

test("the SDK marks unknowns and secrets as we expect", () => {
  const { unknownValue, specialSigKey, specialSecretSig } = pulumi.runtime;
  expect([unknownValue, specialSigKey, specialSecretSig], changed("wire.ts")).toEqual([
    UNKNOWN,
    SIGNATURE_KEY,
    SECRET_SIGNATURE,
  ]);
});

needing("engine")("the SDK and the engine", () => {
  test("answer as `internals` expects", async () => {
    const body = `
      const internals = (name) => require(require.resolve("pulumi-bsd-ttys").replace(/index.js$/, "resources/internals/" + name));
      const [engine, run, { StubbedResource }] = ["engine", "run", "stub"].map(internals);
      const provider = '({create:async()=>({id:"id",outs:{made:true}}),diff:async(_,__,{value})=>({changes:value==="new"})})';
      const make = (name, value, options) => new StubbedResource("Probe", provider, name, { value }, options);
      const isPreview = pulumi.runtime.isDryRun();
      const made = [make("same", "old", { retainOnDelete: true, aliases: [{ name: "former" }] }), make("updated", isPreview ? pulumi.secret("new") : "old")];
      const urns = [];
      for (const [index, resource] of made.entries()) resource.urn.apply((urn) => (urns[index] = urn));
      run.whenProgramEnds(async () => {
        if (!isPreview) return run.failAtEnd("on purpose");
        const answers = {
          isDynamic: made[0] instanceof pulumi.dynamic.Resource,
          resources: run.resourcesInProgram().length,
          alias: await pulumi.output(run.aliasesOf(made[0], "any")[0]).promise(),
          hasEngine: run.hasEngine(),
          steps: await Promise.all(urns.map(engine.registered)),
          outputs: (await engine.storedOutputs()).get(urns[0]),
          options: (await engine.storedOptions()).find(({ urn }) => urn === urns[0]),
        };
        require("node:fs").writeFileSync("answers.json", JSON.stringify(answers));
      });`;
    const project = await new TestProject().program({}, body).init();
    const update = await project.pulumi(["up", "--yes", "--skip-preview"]);
    expect(update.output, changed("stub.ts")).toContain("3 created");
    expect([update.status === 0, update.output], changed("run.ts")).toEqual([
      false,
      expect.stringContaining("on purpose"),
    ]);

    await project.ok(["preview"]);
    const answers = JSON.parse(readFileSync(join(project.folder, "answers.json"), "utf8"));
    expect(answers.isDynamic, changed("stub.ts")).toBe(true);
    expect(answers, changed("run.ts")).toMatchObject({
      hasEngine: true,
      resources: 2,
      alias: expect.stringMatching(/Probe::former$/),
    });
    expect(answers, changed("engine.ts")).toMatchObject({
      steps: [
        { id: "id", state: { made: true } },
        { id: "id", state: { value: { [SIGNATURE_KEY]: SECRET_SIGNATURE, value: "new" } } },
      ],
      outputs: { type: "pulumi-nodejs:dynamic/bsd-ttys:Probe", outputs: { made: true } },
      options: { id: "id", retainOnDelete: true },
    });
    expect(JSON.stringify(answers.options), changed("call-stack.ts")).not.toContain("/dist/");
  });
});
