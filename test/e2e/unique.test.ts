import { appendFileSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { plantTree, sampleTtys } from "../../tools/hosts/tree";
import { inventoryOf } from "../support/cli";
import { scratch } from "../support/hosts";
import { needing } from "../support/needs";
import { TestProject } from "../support/pulumi";

needing("engine")("in a stack", () => {
  test("`unique` mends a managed line that a script has repeated, `raw` is no drift, and destroy gives all back", async () => {
    const root = scratch();
    plantTree(root, "freebsd", sampleTtys("freebsd"));
    const files = () => ["ttys", "gettytab"].map((name) => readFileSync(join(root, "etc", name), "latin1"));
    const [ttys, gettytab] = files();
    const project = new TestProject().useRootProgram();
    const declare = (ttyv3) => {
      const image = { connection: { transport: "local" }, root, dialect: "freebsd" };
      const declared = { ttys: { ttyv3 }, gettytab: { Pc: { im: { raw: "" }, er: { raw: "^H" } } } };
      return project.write("inventory.yaml", inventoryOf({ image: { ...image, ...declared } }));
    };
    await (await declare({ status: "off" }).init()).up();
    const applied = files();
    expect(applied[1]).toContain(":ht:er=^H:im=:");

    const appended = 'ttyv3 "/usr/libexec/getty Pc" xterm on\n';
    appendFileSync(join(root, "etc/ttys"), appended);
    await declare({ status: "off", unique: true }).up("--refresh");
    expect(files()).toEqual(applied);
    await project.up("--refresh", "--expect-no-changes");
    await project.destroy();
    expect(files()).toEqual([ttys + appended, gettytab]);
  });
});
