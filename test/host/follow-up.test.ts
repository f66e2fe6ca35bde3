import { existsSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { put } from "../../tools/hosts/tree";
import { apply, client, debris, failure, hups, openssh } from "../support/hosts";
import { needing } from "../support/needs";
import { GETTY, request } from "../support/planning";

/** The lines as the stand-in ttyflags found them in the file, since the last call. */
function flagged(host) {
  const log = join(host.tree, "var/run/ttyflags.log");
  const lines = existsSync(log) ? readFileSync(log, "utf8").trimEnd().split("\n") : [];
  rmSync(log, { force: true });
  return lines.map((line) => line.replace(/\s+".*"\s+\S+\s+/, " ").replace(/\s*#.*/, ""));
}

needing("openssh")("after the write", () => {
  describe.each(["netbsd", "openbsd"])("on %s", (dialect) => {
    test("ttyflags runs for flags that are added or removed, and for nothing else", async () => {
      const host = await openssh({ dialect, sh: "mksh" });
      await apply(host.target, { tty00: { local: true, secure: false }, tty01: { status: "on" } });
      expect(flagged(host)).toEqual(["tty00 off local"]);
      await apply(host.target, { tty00: { local: true, secure: false, comment: "x" } });
      expect(flagged(host)).toEqual([]);
      await apply(host.target, { tty00: { secure: false } });
      expect(flagged(host)).toEqual(["tty00 off"]);
    });

    test("a line's flags are cleared before it goes, with one HUP, and come back with it", async () => {
      const ttys = 'tty00 "/usr/libexec/getty Pc" vt off local rtscts\n';
      const host = await openssh({ dialect, ttys });
      await apply(host.target, { tty00: { absent: true } });
      expect([host.read(), flagged(host), await hups(host)]).toEqual(["", ["tty00 off"], 1]);
      await apply(host.target, {});
      expect([host.read(), flagged(host), debris(host)]).toEqual([ttys, ["tty00 off local rtscts"], []]);
    });

    test("a line that was added with flags, and then declared absent, does not come back", async () => {
      const host = await openssh({ dialect, ttys: "# nothing\n" });
      for (const entries of [{ tty01: { ...GETTY, status: "off", local: true } }, { tty01: { absent: true } }, {}])
        await apply(host.target, entries);
      expect(host.read()).toBe("# nothing\n");
    });

    test("`restart` ends an idle getty whose command changed, and no other", async () => {
      const ttys = ["tty00", "tty01", "ttyu0"].map((name) => `${name} "/usr/libexec/getty Pc" vt on\n`).join("");
      const host = await openssh({ dialect, ttys, files: { "var/run/logins": "tty01\n" } });
      await apply(host.target, { ttyu0: GETTY }, { owner: "plain" });
      await apply({ ...host.target, restart: true }, { tty00: GETTY, tty01: GETTY });
      const events = [];
      await vi.waitFor(async () => expect(events.push(...(await host.events()))).toBeGreaterThan(2), 30_000);
      expect(events).toEqual(["HUP", "HUP", "started tty00: /usr/libexec/getty std.9600"]);
    });
  });

  test("FreeBSD has no ttyflags to run", async () => {
    const host = await openssh();
    await apply(host.target, { ttyv3: { dialup: true } });
    expect(flagged(host)).toEqual([]);
  });

  test("a failure of ttyflags is told, does not stop the reload, and is tried again", async () => {
    const host = await openssh({ dialect: "netbsd", files: { "var/run/ttyflags.broken": "" } });
    const error = await failure(apply(host.target, { tty00: { local: true } }));
    expect(error.message).toMatch(/ttyflags failed for tty00 \(.*Device busy\)/);
    expect([await hups(host), flagged(host).length]).toEqual([1, 1]);
    rmSync(join(host.tree, "var/run/ttyflags.broken"));
    await apply(host.target, { tty00: { local: true } }, { unappliedFlags: error.result.unappliedFlags });
    expect([await hups(host), flagged(host).length]).toEqual([0, 1]);
  });

  test("`verify` undoes a line whose program does not stay up, and keeps one whose getty does", async () => {
    const host = await openssh();
    const original = host.read();
    put(host.tree, "usr/libexec/crashes", "#!/bin/sh\nexit 1\n", 0o755);
    const hosts = client();
    const declare = (name, command) =>
      hosts.apply(
        host.target,
        request({ [name]: { command, type: "vt100", status: "on" } }, { owner: name, verify: true }),
      );
    const [good, bad] = await Promise.all([declare("ttyu1", GETTY.command), declare("ttyU0", "/usr/libexec/crashes")]);

    expect([good.outcome.error, good.unfinished]).toEqual([undefined, undefined]);
    expect(bad.outcome.error.message).toMatch(/no process stayed running on ttyU0.*so the change was undone/);
    expect(host.read()).toBe(`${original}${good.outcome.after.get("ttyu1").text}\n`);
    expect(await host.events()).toContain("stopped ttyU0");
    await apply(host.target, {}, { owner: "ttyu1" });
    expect(host.read()).toBe(original);
  });
});
