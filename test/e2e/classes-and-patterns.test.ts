import { appendFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { cli, inventoryOf } from "../support/cli";
import { addAccount, sandbox } from "../support/hosts";
import { needing } from "../support/needs";
import { TestProject } from "../support/pulumi";
import { foretold, sortedLines, squeeze } from "../support/report";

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

  test("a per-line and a per-host fleet preview, repair and give back both", async () => {
    const hosts = {
      "per-line": addAccount(await sandbox({ init: false })),
      "per-host": addAccount(await sandbox({ init: false })),
    };
    const each = (action) => Object.entries(hosts).map(([form, host]) => action(host, form));
    const filesOf = (host) => [host.read(), gettytabOf(host)];
    const originals = filesOf(hosts["per-line"]);
    const body = 'for (const form of forms) new TtysFleet(form, { inventory: form + ".yaml" });';
    const project = await new TestProject().program({ forms: Object.keys(hosts) }, body).init();
    const declare = (own) =>
      each((host, form) =>
        project.write(`${form}.yaml`, inventoryOf({ [form]: { ...host.target, ...own } }, { resources: form })),
      );
    const apply = async () => {
      const before = each((host) => filesOf(host).join("\n"));
      const previewed = await project.ok(["preview", "--refresh"]);
      const compared = await Promise.all(
        each((_, form) => cli(["diff", "--inventory", join(project.folder, `${form}.yaml`)])),
      );
      await project.up("--refresh");
      for (const [index, [form, host]] of Object.entries(hosts).entries()) {
        for (const report of [previewed, compared[index].stdout]) {
          const said = foretold(report, before[index], (place) => place === form);
          expect(sortedLines(filesOf(host).join("\n")), report).toEqual(said);
        }
      }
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
    const first = await apply();
    expect(first).toMatch(/Changes on 2 hosts, in gettytab: .*Note for 2 hosts: [^\n]*\n +ttyd0 is optional/s);
    const applied = gettytabOf(hosts["per-line"]);
    expect(applied).toMatch(/^fast:.*sp#230400:.*tc=base:/ms);
    each((host) =>
      expect(squeeze(host.read())).toMatch(/^ttyv0 "\/usr\/libexec\/getty fast" xterm on\nttyv1 .* off\n/m),
    );
    expect(versionsIn(await project.exported())).toMatchObject({
      "per-host/per-host": 2,
      "per-line/per-line": 2,
      "per-line/per-line/gettytab/fast": 2,
      "per-line/per-line/ttyd0": 2,
      "per-line/per-line/ttyv0": 1,
    });

    const added = 'ttyv4\t"/usr/libexec/getty Pc"\t\txterm\ton secure\n';
    each((host) => {
      appendFileSync(host.file, added);
      writeFileSync(join(host.root, "etc/gettytab"), applied.replace("sp#230400", "sp#300"));
    });
    expect(await apply()).toContain("undoing a hand edit");
    each((host) => expect(filesOf(host)).toEqual([expect.stringMatching(/^ttyv4\t.*\toff$/m), applied]));

    // A class leaves together with the line that names it.
    declare({ ttys: { ttyv0: {} } });
    expect(await apply()).not.toContain("REFUSED");
    each((host) => expect(filesOf(host)).toEqual([originals[0] + added, originals[1]]));
  });
});
