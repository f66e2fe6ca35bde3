import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { freePort } from "../../tools/hosts/openssh";
import { put } from "../../tools/hosts/tree";
import { cli, inventoryOf } from "../support/cli";
import { headless, line } from "../support/headless";
import { apply, editByHand, scratch, watch } from "../support/hosts";
import { needing } from "../support/needs";

function run(hosts, ...args) {
  const cwd = scratch();
  put(cwd, "inventory.yaml", inventoryOf(hosts));
  return cli(args, { cwd });
}

needing("openssh")("status", () => {
  test("gives each host a row, with trouble first, and writes nothing", async () => {
    const two = line("ttyu0", "on secure") + line("ttyu1", "on secure");
    const [sound, stuck, edited, insecure] = await Promise.all([
      headless("freebsd", two + line("ttyv0"), {
        "var/run/logins": "ttyu1\n",
        "var/run/who": "op ttyu1 Dec 20 10:00\n",
      }),
      headless("freebsd", line("ttyu0", "on secure"), { "dev/ttyu0": "busy" }),
      headless("freebsd", two),
      headless("freebsd", line("ttyu0", "off") + line("ttyu1", "on secure")),
    ]);
    await apply(sound.target, { ttyu0: { comment: "x" } }, { stack: "org/ttys/prod" });
    editByHand(edited, /(ttyu1.*) on/, "$1 off");
    editByHand(insecure, " secure", "");
    const untouched = await watch(edited);
    const hosts = { sound: sound.target, edited: edited.target, stuck: stuck.target, insecure: insecure.target };

    const { status, stdout } = await run(hosts, "status");
    expect([status, stdout.split("\n").map((row) => row.split(/ {2,}/))]).toEqual([
      1,
      [
        ["HOST", "WAYS IN", "LOGGED IN", "OWNERS", "REMARKS"],
        ["stuck", "NONE", "-", "-", "ttyu0 is on, but getty cannot open the port"],
        ["insecure", "NONE", "-", "-", expect.stringContaining("not ttyu1, as root may not log in there")],
        ["edited", "ttyu0", "-", "-", "ttyu1 is off, but still runs: init has not been reloaded"],
        ["sound", "ttyu0 ttyu1", "op on ttyu1", "org/ttys/prod"],
        ["4 hosts: 1 sound, 3 in trouble, 0 not read."],
        [""],
      ],
    ]);
    await untouched();
    expect(existsSync(join(edited.tree, "var/db/bsd-ttys"))).toBe(false);

    expect((await run(hosts, "status", "sound")).status).toBe(0);
    const dead = { connection: { host: "127.0.0.1", port: await freePort(), dialErrorLimit: 1 } };
    const unread = await run({ sound: sound.target, dead }, "status", "--format", "json");
    expect([unread.status, JSON.parse(unread.stdout).hosts]).toMatchObject([
      2,
      [{ host: "dead", status: "failed" }, { waysIn: ["ttyu0", "ttyu1"] }],
    ]);

    expect(await run({ stuck: { ...stuck.target, ttys: { ttyu0: { status: "on" } } } }, "diff")).toMatchObject({
      status: 0,
      stdout: expect.stringContaining("Note for 1 host: stuck\n  ttyu0 is on, but getty cannot open the port"),
    });
  });
});
