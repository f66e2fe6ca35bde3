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

  test("whose hosts get their credentials from a transform hears only its own", async () => {
    const ways = ["transformations", "transforms", "parent", "stack"];
    const hosts = await Promise.all([0, 1].map(() => sandbox({ init: false })));
    for (const { server } of hosts) server.asksForPasswords = true;
    const inventories = ways.map((way) => {
      const each = hosts.map(({ target: { connection, ...target } }, index) => [
        `host${index}`,
        {
          ...target,
          connection: { ...connection, user: way, privateKeyPath: undefined },
          ttys: { [way]: { absent: true } },
          path: `/etc/${way}`,
        },
      ]);
      return { hosts: Object.fromEntries(each) };
    });
    const body = `
      const give = (only) => ({ props, opts }) => props.connection?.user === only
        ? { props: { ...props, connection: { ...props.connection, password: only + props.connection.port } }, opts }
        : undefined;
      new TtysFleet("a", { inventory: inventories[0] }, { transformations: [give("transformations")] });
      new TtysFleet("b", { inventory: inventories[1] }, { transforms: [give("transforms")] });
      const parent = new pulumi.ComponentResource("test:index:Site", "site", {}, { transforms: [give("parent")] });
      new TtysFleet("c", { inventory: inventories[2] }, { parent });
      pulumi.runtime.registerResourceTransform(give("stack"));
      new TtysFleet("d", { inventory: inventories[3] });`;
    const project = await new TestProject().program({ inventories }, body).init();
    await project.fails([...UP, "--continue-on-error"]);
    for (const { server, target } of hosts)
      expect([...new Set(server.passwords)].sort()).toEqual(ways.map((way) => way + target.connection.port).sort());
  });
});
