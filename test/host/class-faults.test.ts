import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { put } from "../../tools/hosts/tree";
import { classesOf } from "../support/classes";
import { rig } from "../support/faults";
import { apply, failure, hups, openssh } from "../support/hosts";
import { needing } from "../support/needs";

const CHANGE = { "std.9600": { to: 30 }, kiosk: { ht: true, tc: "Pc" } };
const changed = (original) => `${original.replace("9600-baud:\\\n\t:sp#9600:", "$&to#30:")}kiosk:\\\n\t:ht:tc=Pc:\n`;

const read = (host) => readFileSync(join(host.tree, "etc/gettytab"), "latin1");
const declare = (host, classes, extra = {}) => apply(host.target, {}, { classes: classesOf(classes), ...extra });
const stateOf = (host) => readdirSync(join(host.tree, "var/db/bsd-ttys/etc/gettytab"));
const debris = (host) => [
  ...readdirSync(join(host.tree, "etc")).filter((name) => name.includes("bsd-ttys")),
  ...stateOf(host).filter((name) => !/^(record\.json|backup\.\d)$/.test(name)),
];

needing("openssh")("gettytab", () => {
  test("a kill at every step", async () => {
    const host = await openssh({ dialect: "netbsd", sh: "mksh", loginShell: "dash" });
    const [original, ttys, faults, struck] = [read(host), host.read(), rig(host), []];
    for (let step = 1; struck.length === step - 1; step++) {
      faults.arm("kill", step);
      await declare(host, CHANGE).catch((error) => expect(error.name).toBe("TtysError"));
      const at = faults.disarm();
      if (at) struck.push(at);

      const when = `after a kill at step ${step}: ${at}`;
      expect([original, changed(original)], when).toContain(read(host));
      await declare(host, CHANGE, { owner: "rerun" });
      expect(read(host), when).toBe(changed(original));
      await declare(host, {}, { owner: "rerun" });
      expect([read(host), debris(host)], when).toEqual([original, []]);
    }
    for (const step of [/^cp -p/, /pending\.json$/, /^mv .* \/etc\/gettytab$/, /record\.json$/, /^rm/])
      expect(struck).toContainEqual(expect.stringMatching(step));
    expect([host.read(), await hups(host), existsSync(join(host.tree, "var/db/bsd-ttys/etc/ttys"))]).toEqual([
      ttys,
      0,
      false,
    ]);
  });

  test("an edit by hand at any step but the rename itself is kept", async () => {
    const host = await openssh({ dialect: "netbsd", loginShell: "dash" });
    const [original, faults, lost] = [read(host), rig(host, "/etc/gettytab"), []];
    for (let step = 1; ; step++) {
      faults.arm("edit", step);
      await declare(host, CHANGE);
      const at = faults.disarm();
      if (!at) break;
      await declare(host, {});
      if (read(host) !== `${original}# by hand\n`) lost.push(at.replace(/\d+/, "PID"));
      put(host.tree, "etc/gettytab", original);
    }
    expect(lost).toEqual(["mv -f /etc/gettytab.bsd-ttys.PID /etc/gettytab"]);
  });

  test("the guards see the host's lines, programs and compiled database, and a write keeps a backup", async () => {
    const host = await openssh({ loginShell: "dash" });
    const original = read(host);
    expect((await failure(declare(host, { Pc: { absent: true } }))).message).toMatch(
      /\[unknown-class\].* ttyv0, ttyv1/,
    );
    expect((await failure(declare(host, { Pc: { lo: "/usr/libexec/greeter" } }))).code).toBe("missing-program");
    put(host.tree, "etc/gettytab.db", "");
    expect((await failure(declare(host, CHANGE))).code).toBe("class-database");
    expect(read(host)).toBe(original);

    await declare(host, CHANGE, { allow: ["class-database"] });
    const [backup] = stateOf(host).filter((name) => name.startsWith("backup."));
    expect(readFileSync(join(host.tree, "var/db/bsd-ttys/etc/gettytab", backup), "latin1")).toBe(original);
  });
});
