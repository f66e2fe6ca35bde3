import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { put } from "../../tools/hosts/tree";
import { classesOf } from "../support/classes";
import { headlessOptions, line } from "../support/headless";
import { apply, debris, failure, startOpenSsh, stateFolder } from "../support/hosts";
import { needing } from "../support/needs";

const [ON, OFF] = [{ status: "on" }, { status: "off" }];
const [SECURE, SPARE] = ["on secure", "off secure"];
const declare = (target, classes, owner = "class") => apply(target, {}, { owner, classes: classesOf(classes) });
const gettytab = (host) => readFileSync(join(host.tree, "etc/gettytab"), "latin1");

/** Nearly all of their time is spent waiting for gettys, so they run side by side. */
function onHost(title, dialect, ttys, files, run) {
  test.concurrent(title, async ({ onTestFinished }) => {
    const host = await startOpenSsh(headlessOptions(dialect, ttys, files));
    onTestFinished(() => host.stop());
    await run(host);
  });
}

async function processes(host) {
  const { stdout } = await host.enter("/bin/ps", "-axww", "-o", "pid=,stat=,command=");
  return stdout.split("\n").map((row) => row.trim().split(/\s+/));
}

/** The class and line of each getty that runs. */
const gettys = async (host) =>
  (await processes(host))
    .flatMap((row) => (row[3]?.endsWith("/getty") && row[1][0] !== "T" ? row.slice(4).join(" ") : []))
    .sort();

/** Kills the transaction at its first look after the reload, as a reboot would, and leaves what it had on disk. */
function cutOffAtNextSleep(host) {
  rmSync(join(host.tree, "bin/sleep"));
  const script =
    '#!/bin/sh\n/bin/mv /var/run/cut /var/run/struck 2>/dev/null && kill -s KILL $PPID\nexec /bin/sleep "$@"\n';
  put(host.tree, "bin/sleep", script, 0o755);
  put(host.tree, "var/run/cut", "");
}

needing("openssh")("a way in", { concurrent: true }, () => {
  describe("a trial that fails is undone, and the old login is back when that is said", () => {
    for (const [dialect, name] of [
      ["freebsd", "ttyu0"],
      ["netbsd", "tty00"],
      ["dragonfly", "ttyu0"],
    ]) {
      onHost(`a speed that the port lacks, on ${dialect}`, dialect, line(name, SECURE), {}, async (host) => {
        const original = gettytab(host);
        const { message } = await failure(declare(host.target, { "std.9600": { sp: 230400 } }));
        expect(message).toMatch(/no login came up on tty.* so the change was undone. See/);
        expect([gettytab(host), await gettys(host)]).toEqual([original, [`std.9600 ${name}`]]);
      });
    }

    const LOCAL = line("tty00", "on local secure");
    const threeWire = { "dev/tty00": "three-wire", "dev/tty01": "three-wire" };
    onHost("`local` taken from a port with no carrier", "openbsd", LOCAL, threeWire, async (host) => {
      const { message } = await failure(apply(host.target, { tty00: { local: false } }));
      expect([message, host.read()]).toEqual([expect.stringMatching(/was undone. See/), LOCAL]);
    });

    onHost("such a line removed, with its flags", "openbsd", LOCAL + line("tty01", SPARE), threeWire, async (host) => {
      const original = host.read();
      const { message } = await failure(apply(host.target, { tty00: { absent: true }, tty01: ON }));
      expect([message, host.read()]).toEqual([expect.stringMatching(/was undone. See/), original]);

      await apply(host.target, { tty00: { absent: true }, tty01: { ...ON, local: true } });
      expect([host.read().includes("tty00"), await gettys(host)]).toEqual([false, ["std.9600 tty01"]]);
      await apply(host.target, {});
      expect(host.read()).toBe(original);
    });

    onHost("a reload that fails, or does nothing", "netbsd", line("tty00", SECURE), {}, async (host) => {
      const fast = { tty00: { command: "/usr/libexec/getty std.38400" } };
      for (const [reload, code] of [
        ["false", "reload-failed"],
        ["true", "not-running"],
      ]) {
        expect((await failure(apply({ ...host.target, reload }, fast))).code).toBe(code);
        expect([host.read(), await gettys(host)]).toEqual([line("tty00", SECURE), ["std.9600 tty00"]]);
      }
    });

    const BROKEN = { "var/run/ttyflags.broken": "" };
    onHost("device flags that cannot be set", "netbsd", line("tty00", SECURE), BROKEN, async (host) => {
      const error = await failure(apply(host.target, { tty00: { local: true } }));
      expect(error.message).toMatch(/ttyflags failed .* could not be tried, and \/etc\/ttys was put back/);
      expect([host.read(), await gettys(host)]).toEqual([line("tty00", SECURE), ["std.9600 tty00"]]);
    });

    const DAEMONS = { "its line's name": "read -r _", "no name": "exec /bin/sleep 600" };
    for (const [title, body] of Object.entries(DAEMONS)) {
      const ttys = line("tty00", SECURE) + line("tty01", SPARE);
      onHost(
        `a daemon with ${title} in the last login's place`,
        "netbsd",
        ttys,
        { "dev/tty01": "busy" },
        async (host) => {
          put(host.tree, "usr/libexec/daemon", `#!/bin/sh\n${body}\n`, 0o755);
          const entries = { tty00: { command: "/usr/libexec/daemon" }, tty01: ON };
          const { message } = await failure(apply({ ...host.target, restart: true }, entries));
          expect([message, await gettys(host)]).toEqual([expect.stringMatching(/was undone. See/), ["std.9600 tty00"]]);
        },
      );
    }

    onHost(
      "or else that is said",
      "freebsd",
      line("ttyu0", SECURE) + line("ttyu1", SPARE),
      { "dev/ttyu1": "busy" },
      async (host) => {
        const target = { ...host.target, reload: "echo busy >/dev/ttyu0; kill -s HUP 1" };
        expect((await failure(apply(target, { ttyu0: OFF, ttyu1: ON }))).message).toContain("ttyu0 HAS NOT COME BACK");
      },
    );
  });

  const TWO = line("ttyu0", SECURE) + line("ttyu1", SECURE).replace("9600", "38400");
  onHost(
    "a getty that has yet to read its changed class is tried before it is relied on",
    "freebsd",
    TWO,
    {},
    async (host) => {
      await declare(host.target, { "std.38400": { sp: 230400 } });
      await declare(host.target, { other: { ht: true } }, "other");
      expect((await failure(apply(host.target, { ttyu0: OFF }))).code).toBe("not-running");
      expect([host.read(), await gettys(host)]).toEqual([TWO, ["std.9600 ttyu0"]]);
    },
  );

  onHost("a class and a line that each rely on the other do not both go", "freebsd", TWO, {}, async (host) => {
    const both = [
      declare(host.target, { "std.9600": { lo: "/usr/libexec/getty" } }),
      apply(host.target, { ttyu1: OFF }),
    ];
    const results = await Promise.allSettled(both);
    expect(results.flatMap(({ reason }) => reason?.code ?? [])).toEqual(["last-login"]);
  });

  describe("two lines of one port", () => {
    const TWINS = line("console", SECURE) + line("tty00", SECURE);
    onHost(
      "neither getty has the port while a slow reload runs",
      "netbsd",
      TWINS,
      { "dev/tty00": "slow", "dev/console": "slow" },
      async (host) => {
        const reload = "sleep 3; ps -axww >/var/run/during; kill -s HUP 1";
        await apply({ ...host.target, reload }, { console: OFF });
        const during = readFileSync(join(host.tree, "var/run/during"), "utf8");
        expect([during.match(/^\d+ 1 tty00 .*/gm), await gettys(host)]).toEqual([null, ["std.9600 tty00"]]);
      },
    );

    const THREE = line("console", SECURE) + line("tty00", SPARE) + line("tty01", SECURE);
    onHost("the undo of a second getty restarts the first", "netbsd", THREE, {}, async (host) => {
      await declare(host.target, { fast: { sp: 230400 } });
      await host.events();
      await failure(apply({ ...host.target, verify: true }, { tty00: { ...ON, command: "/usr/libexec/getty fast" } }));
      expect(await host.events()).toContain("started console: /usr/libexec/getty std.9600");
      expect(await gettys(host)).toEqual(["std.9600 console", "std.9600 tty01"]);
    });
  });

  describe("a trial that was cut off is owed", () => {
    const MOVE = { ttyu0: OFF, ttyu1: ON };
    const BEFORE = line("ttyu0", SECURE) + line("ttyu1", SPARE);
    const cutOff = async (host) => {
      cutOffAtNextSleep(host);
      expect((await failure(apply(host.target, MOVE))).code).toBe("interrupted");
      expect(host.read()).not.toBe(BEFORE);
    };

    onHost("and undone, whatever the next run asks", "freebsd", BEFORE, { "dev/ttyu1": "busy" }, async (host) => {
      await cutOff(host);
      const { outcome } = await apply(host.target, {}, { owner: "another" });
      expect(outcome.findings).toEqual([
        { code: "not-verified", message: expect.stringContaining("has now been undone") },
      ]);
      expect([host.read(), await gettys(host), debris(host)]).toEqual([BEFORE, ["std.9600 ttyu0"], []]);
    });

    onHost("and kept if it works", "freebsd", BEFORE, {}, async (host) => {
      await cutOff(host);
      expect((await apply(host.target, MOVE)).outcome.findings).toEqual([]);
      expect([await gettys(host), debris(host)]).toEqual([["std.9600 ttyu1"], []]);
    });

    onHost(
      "as is an undo that had only put the file back",
      "freebsd",
      BEFORE,
      { "dev/ttyu1": "busy" },
      async (host) => {
        await cutOff(host);
        writeFileSync(host.file, BEFORE);
        await apply(host.target, {});
        expect([await gettys(host), existsSync(join(stateFolder(host), "pending.json"))]).toEqual([
          ["std.9600 ttyu0"],
          false,
        ]);
      },
    );
  });

  describe("only what is named is ended", () => {
    for (const [dialect, a, b] of [
      ["freebsd", "ttyu0", "ttyu1"],
      ["openbsd", "tty00", "tty01"],
    ]) {
      const files = { "var/run/logins": `${b}\n` };
      onHost(
        `a job left on a terminal of ${dialect} is nobody`,
        dialect,
        line(a, SECURE) + line(b, SECURE),
        files,
        async (host) => {
          const leave = `/bin/sleep 600 </dev/null >/dev/null 2>&1 & echo "$! $1" >>/var/run/jobs`;
          for (const terminal of [a, b]) await host.enter("/bin/sh", "-c", leave, "sh", terminal);
          await apply({ ...host.target, allow: ["active-session"] }, { [b]: OFF });
          await apply(host.target, { [b]: OFF, [a]: { command: "/usr/libexec/getty 3wire.9600" } });
          expect((await processes(host)).filter((row) => row[3] === "600")).toHaveLength(2);
        },
      );
    }

    const DEAF = {
      "usr/libexec/getty": "#!/bin/sh\ntrap '' HUP\nread -r _\n",
      "var/run/who": "guest ttyu1 Dec 20 10:00\n",
    };
    const KIOSK = line("ttyu0", SECURE) + line("ttyu1", "on").replace("std", "al");
    const AS_ROOT = { ...DEAF, "var/run/who": "root ttyu1 Dec 20 10:00\n", "var/run/logins": "ttyu1\n" };
    for (const [title, ttys, files] of [
      ["a password prompt", TWO, { ...DEAF, "var/run/logins": "ttyu1 login\n" }],
      ["an autologin", KIOSK, AS_ROOT],
    ]) {
      onHost(`${title} goes with its line, and needs no \`allow\``, "freebsd", ttys, files, async (host) => {
        await apply(host.target, { ttyu1: OFF });
        await vi.waitFor(async () => expect(await gettys(host)).toEqual(["std.9600 ttyu0"]), 20_000);
      });
    }
  });
});
