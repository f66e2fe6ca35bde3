import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { stringify } from "yaml";
import { mixedFleet } from "../../tools/hosts/mixed-fleet";
import { cli } from "../support/cli";
import { sandbox, watch } from "../support/hosts";
import { needing } from "../support/needs";
import { TestProject } from "../support/pulumi";

/** The rows that a text takes on a terminal of 100 columns, of which a screen has 40. */
const rowsOf = (text) =>
  text.split("\n").reduce((rows, line) => rows + 1 + Math.floor(line.replaceAll("\t", " ".repeat(8)).length / 100), 0);

needing("engine")("fifty mixed hosts", () => {
  test("are imported and adopted with no write, and hardened by the edits that the warning names", async () => {
    const fleet = mixedFleet();
    const hosts = await Promise.all(fleet.map(({ dialect, ttys }) => sandbox({ dialect, ttys, init: false })));
    const targets = Object.fromEntries(fleet.map(({ name }, index) => [name, hosts[index].target]));
    const project = new TestProject().useRootProgram().write("inventory.yaml", stringify({ hosts: targets }));
    const tool = (...args) => cli([...args, "--inventory", "inventory.yaml"], { cwd: project.folder });
    const untouched = await Promise.all(hosts.map(watch));

    expect((await tool("import", "--write")).stderr).toMatch(
      /added `resources: per-host`.*\n.*50 hosts read, 50 updated/,
    );
    await (await project.init()).up();
    await Promise.all(untouched.map((check) => check()));

    const imported = readFileSync(join(project.folder, "inventory.yaml"), "utf8");
    const lines = `defaults: { ttys: { console: { secure: false } } }\n${imported}`.split("\n");
    project.write("inventory.yaml", lines.join("\n"));
    const places = [...(await tool("diff")).stdout.matchAll(/^ {2}inventory.yaml:(\d+):/gm)];
    expect(places).toHaveLength(4);
    for (const [, number] of places) lines[number - 1] = lines[number - 1].replace(", secure: true", "");
    project.write("inventory.yaml", lines.join("\n"));

    const { stdout } = await tool("diff");
    expect(stdout).toContain("50 hosts: 46 to change, 4 as declared, 0 failed.");
    expect(rowsOf(stdout), stdout).toBeLessThanOrEqual(40);
    await project.up();
    expect(hosts.filter((host) => /^console.*\ssecure/m.test(host.read()))).toEqual([]);
  });
});
