import { expect, test } from "vitest";
import { UP } from "../../tools/engine/project";
import { inventoryOf } from "../support/cli";
import { hups, sandbox, watch } from "../support/hosts";
import { needing } from "../support/needs";
import { TestProject } from "../support/pulumi";

needing("engine")("a new fleet", () => {
  test("is logged in to ahead of the engine, and `--target` still writes only its line", async () => {
    const [first, second, third] = await Promise.all([sandbox(), sandbox(), sandbox()]);
    const ttys = { ttyv1: { comment: "one" }, ttyv2: { comment: "two" } };
    const hosts = { first: first.target, second: second.target, third: third.target };
    const inventory = inventoryOf(hosts, { resources: "per-line", defaults: { ttys } });
    const project = await new TestProject().useRootProgram().write("inventory.yaml", inventory).init();
    const untouched = await Promise.all([second, third].map(watch));

    await project.ok([...UP, "--target", "**TtysFleet::ttys", "--target", "**/first/ttyv1"]);
    expect([first.read().match(/# (one|two)/g), await hups(first)]).toEqual([["# one"], 1]);
    for (const check of untouched) await check();
    expect([second, third].map(({ server }) => server.counts)).toEqual(Array(2).fill({ connections: 1, commands: 0 }));
    expect(await project.exported()).not.toContain(second.target.connection.hostKey);
  });
});
