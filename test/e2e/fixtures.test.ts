import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { decodeRecord } from "../../provider/plan/record";
import { REFRESH } from "../../tools/engine/project";
import { openssh, watch } from "../support/hosts";
import { needing } from "../support/needs";
import { FIXTURES } from "../support/paths";
import { TestProject } from "../support/pulumi";
import { aliasHosts } from "../support/ssh";

const FORMATS = readdirSync(FIXTURES).filter((name) => name.startsWith("format-"));

// A damaged record counts as empty, and state would then hide that it had not been read.
test.each(FORMATS)("the records of %s open whole", (format) => {
  const records = readdirSync(join(FIXTURES, format)).filter((name) => name.endsWith("record.json"));
  expect(records.length).toBeGreaterThan(1);
  for (const name of records) {
    const text = readFileSync(join(FIXTURES, format, name), "utf8");
    expect(decodeRecord(text, false, "").ledger.claims).toEqual(JSON.parse(text).claims);
  }
});

needing("engine", "openssh")("what a release has stored", () => {
  test.each(FORMATS)("%s is refreshed, updated and destroyed", async (format) => {
    const fixture = (name) => readFileSync(join(FIXTURES, format, name), "utf8");
    const hasClasses = (name) => existsSync(join(FIXTURES, format, `${name}.after.gettytab`));
    const restore = (name, dialect) =>
      openssh({
        dialect,
        ttys: fixture(`${name}.after.ttys`),
        files: {
          "var/db/bsd-ttys/etc/ttys/record.json": fixture(`${name}.record.json`),
          ...(hasClasses(name) && {
            "etc/gettytab": fixture(`${name}.after.gettytab`),
            "var/db/bsd-ttys/etc/gettytab/record.json": fixture(`${name}.gettytab-record.json`),
          }),
        },
      });
    const [web1, gw1] = [await restore("web1", "freebsd"), await restore("gw1", "openbsd")];
    const project = await new TestProject().useRootProgram().write("inventory.yaml", fixture("inventory.yaml")).init();
    aliasHosts(join(project.home, ".ssh"), { web1, gw1 });
    await project.ok(["stack", "import", "--file", join(FIXTURES, format, "stack.json")]);

    const untouched = [await watch(web1), await watch(gw1)];
    expect(await project.ok([...REFRESH, "--expect-no-changes"])).not.toContain("warning");
    for (const check of untouched) await check();

    await project
      .write("inventory.yaml", fixture("inventory.yaml").replace("comment: serial", "comment: updated"))
      .up();
    expect([web1.read(), gw1.read()]).toEqual([
      fixture("web1.after.ttys"),
      fixture("gw1.after.ttys").replace("# serial", "# updated"),
    ]);

    await project.destroy();
    expect([web1.read(), gw1.read()]).toEqual([fixture("web1.before.ttys"), fixture("gw1.before.ttys")]);
    if (hasClasses("gw1"))
      expect(readFileSync(join(gw1.file, "../gettytab"), "utf8")).toBe(fixture("gw1.before.gettytab"));
  });
});
