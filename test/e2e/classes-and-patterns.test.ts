import { appendFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { cli, inventoryOf } from "../support/cli";
import { sandbox } from "../support/hosts";
import { needing } from "../support/needs";
import { TestProject } from "../support/pulumi";
import { foretold, namesUnder, sortedLines, squeeze } from "../support/report";

const gettytabOf = (host) => readFileSync(join(host.root, "etc/gettytab"), "utf8");
const versionsIn = (state) =>
  Object.fromEntries(
    JSON.parse(state).deployment.resources.flatMap(({ urn, outputs }) =>
      typeof outputs?.__saved === "string" ? [[urn.split("::").at(-1), JSON.parse(outputs.__saved).version]] : [],
    ),
  );

needing("engine")("patterns and classes", () => {
  test("a TtysFile keeps the order of its patterns, their secrets, and the lines of others", async () => {
    const host = await sandbox({ init: false });
    const original = host.read();
    const body = `
      const entries = { ...Object.fromEntries(patterns), "ttyu?": { comment: pulumi.secret("swordfish") }, ttyd0: { status: "on", optional: true } };
      new TtysFile("file", { ...target, entries });
      if (hasOwner) new TtysEntry("own", { ...target, name: "ttyv3", type: "vt220" });`;
    const patterns = [
      ["ttyv[1-3]", { type: "vt100" }],
      ["ttyv*", { type: "ansi" }],
    ];
    const types = () => host.read().match(/(?<=^ttyv[0-3]\t.*"\s+)\w+/gm);
    const project = await new TestProject().program({ target: host.target, patterns, hasOwner: true }, body).init();
    await project.up();
    expect(types()).toEqual(["ansi", "ansi", "ansi", "vt220"]);
    expect(host.read()).toContain("# swordfish");
    expect(await project.exported()).not.toContain("swordfish");

    await project.program({ target: host.target, patterns: patterns.toReversed(), hasOwner: false }, body).up();
    expect(types()).toEqual(["ansi", "vt100", "vt100", "vt100"]);
    await project.destroy();
    expect(host.read()).toBe(original);
  });

  test.each(["per-line", "per-host"])("a %s fleet previews, repairs and gives back both", async (resources) => {
    const host = await sandbox({ init: false });
    const originals = [host.read(), gettytabOf(host)];
    const project = await new TestProject().useRootProgram().init();
    const declare = (own) =>
      project.write("inventory.yaml", inventoryOf({ a: { ...host.target, ...own } }, { resources }));
    const diff = () => cli(["diff", "--inventory", join(project.folder, "inventory.yaml")]);
    const apply = async () => {
      const before = [host.read(), gettytabOf(host)].join("\n");
      const [previewed, compared] = [await project.ok(["preview"]), (await diff()).stdout];
      await project.up();
      for (const report of [previewed, compared])
        expect(sortedLines([host.read(), gettytabOf(host)].join("\n")), report).toEqual(foretold(report, before));
      return previewed;
    };

    declare({
      gettytab: { fast: { tc: "base", sp: 230400 }, base: { ht: true } },
      ttys: {
        "ttyv[1-7]": { status: "off" },
        "*": { secure: false },
        ttyv0: { command: "/usr/libexec/getty fast" },
        ttyd0: { status: "on", optional: true },
      },
    });
    expect(await apply()).toMatch(/Note for 1 host: a\n.*ttyd0/);
    expect(squeeze(host.read())).toMatch(/^ttyv0 "\/usr\/libexec\/getty fast" xterm on\nttyv1 .* off\n/m);
    expect(gettytabOf(host)).toMatch(/^fast:.*sp#230400:.*tc=base:/ms);
    const lines = resources === "per-line" ? { "ttys/a/ttyv0": 1, "ttys/a/ttyd0": 2 } : {};
    expect(versionsIn(await project.exported())).toEqual({
      "ttys/a": 2,
      "ttys/a/gettytab/base": 2,
      "ttys/a/gettytab/fast": 2,
      ...lines,
    });

    const applied = gettytabOf(host);
    const added = 'ttyv4\t"/usr/libexec/getty Pc"\t\txterm\ton secure\n';
    appendFileSync(host.file, added);
    writeFileSync(join(host.root, "etc/gettytab"), applied.replace("sp#230400", "sp#300"));
    expect(await apply()).toContain("undoing a hand edit");
    expect([gettytabOf(host), squeeze(host.read())]).toEqual([applied, expect.stringMatching(/^ttyv4 .* off$/m)]);

    // A class leaves together with the line that names it.
    declare({ ttys: { ttyv0: {} } });
    expect(namesUnder(await apply(), "REFUSED")).toEqual([]);
    expect([host.read(), gettytabOf(host)]).toEqual([originals[0] + added, originals[1]]);
  });
});
