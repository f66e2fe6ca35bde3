import { appendFileSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { GUARD_CODES, OBSTACLES, REFUSALS } from "../../provider/declaration/guard-codes";
import { DIALECTS, TtysDocument } from "../../provider/format";
import { requestOptions } from "../../provider/host/hosts";
import { planForReview } from "../../provider/plan/planner";
import { PATIENCE } from "../../provider/ssh/dial";
import { put } from "../../tools/hosts/tree";
import { CHECKOUT, succeed } from "../../tools/run";
import { classesOf } from "../support/classes";
import { addAccount, apply, client, connecting, failure, hups, openssh, sandbox, watch } from "../support/hosts";
import { listReference, needing, reference } from "../support/needs";
import { GETTY, request } from "../support/planning";

const [ON, OFF] = [{ status: "on" }, { status: "off" }];
const ANY = { ttyv3: OFF };
const getty = (rest) => ({ command: `/usr/libexec/getty ${rest}` });
const serial = (name) => `${name} "${GETTY.command}" vt100 on\n`;
const mount =
  (...args) =>
  (host) =>
    succeed(host.enter("mount", ...args));
const files = (entries) => ({ host: { files: entries } });

/** Each row: where the guard `fires`, and a near case where it is `quiet`. `says` is part of its message. */
const GUARDS = [
  {
    code: "last-login",
    says: "Turn another line on first",
    fires: { entries: { ttyv0: OFF, ttyv1: OFF, ttyv2: OFF, ttyv3: { absent: true } } },
    quiet: { entries: { ttyv0: OFF, ttyv1: OFF, ttyv2: OFF } },
  },
  {
    code: "active-session",
    says: "op is logged in on ttyv1",
    ...files({ "var/run/who": "op  ttyv1  Dec 20 10:00\nop  pts/0  Dec 20 10:01 (gw)\n", "var/run/logins": "ttyv1\n" }),
    fires: { entries: { ttyv1: { type: "vt100" } } },
    quiet: { entries: { ttyv1: { secure: false }, ttyv2: OFF } },
  },
  {
    code: "missing-program",
    says: "/usr/local/bin/xdm, the command of ttyv8, does not exist",
    fires: { entries: { ttyv8: ON } },
    quiet: { entries: { ttyv8: { comment: "still off" } } },
  },
  {
    code: "missing-program",
    says: "/etc/gettytab, the window of ttyv3, is not executable",
    fires: { entries: { ttyv3: { window: "/etc/gettytab :0" } } },
    quiet: { entries: { ttyv3: { window: "/usr/libexec/getty :0" } } },
  },
  {
    code: "relative-program",
    says: "Give an absolute path",
    fires: { entries: { ttyv3: { command: "getty Pc" } } },
    quiet: { entries: { ttyv3: { command: "none", ...OFF } } },
  },
  {
    code: "unknown-class",
    says: "Did you mean `std.9600`?",
    fires: { entries: { ttyv3: getty("std.960") } },
    quiet: { entries: { ttyv3: getty("9600-baud") } },
  },
  {
    code: "getty-arguments",
    says: "on ttyv3, ",
    fires: { entries: { ttyv3: { command: "/usr/libexec/getty" } } },
    quiet: { entries: { ttyv3: getty("std.9600") } },
  },
  {
    code: "broken-class",
    says: "Remove one `tc=`",
    ...files({ "etc/gettytab": "default:\nPc:\nfine:tc=Pc:\nloop:tc=loop:\n" }),
    fires: { entries: { ttyv3: getty("loop") } },
    quiet: { entries: { ttyv3: getty("fine") } },
  },
  {
    code: "no-match",
    says: "ttyx*",
    fires: { entries: { ...ANY, "ttyx*": OFF } },
    quiet: { entries: { ...ANY, "ttyx*": { ...OFF, optional: true } } },
  },
  {
    code: "missing-device",
    says: "Did you mean `ttyu1`? For a device that comes and goes, use status `onifexists`",
    fires: { entries: { ttyU1: { ...GETTY, ...ON } } },
    quiet: { entries: { ttyU1: { ...GETTY, status: "onifexists" } } },
  },
  {
    code: "console-removed",
    says: "never asks for the root password",
    fires: { entries: { console: { absent: true } } },
    quiet: { entries: { ttyv8: { absent: true } } },
  },
  {
    code: "root-locked",
    says: "Set a root password first",
    fires: {
      entries: { console: { secure: false } },
      ...files({ "etc/master.passwd": "root:*LOCKED*$6$x:0:0::0:0:::\n" }),
    },
    quiet: { entries: { console: { secure: false } } },
  },
  {
    code: "other-stack",
    says: "managed by the stack prod",
    prepare: (host) => apply(host.target, { ttyv3: ON }, { owner: "theirs", stack: "prod" }),
    fires: { entries: ANY },
    quiet: { entries: { ttyv2: OFF } },
  },
  {
    code: "autologin",
    says: "with no password",
    fires: { entries: { ttyv3: getty("al.9600") } },
    quiet: { entries: { ttyv3: { ...getty("al.9600"), ...OFF } } },
  },
  {
    code: "same-terminal",
    says: "console and constty are one terminal",
    host: { dialect: "netbsd" },
    fires: { entries: { console: ON } },
    quiet: { entries: { console: ON, constty: OFF } },
  },
  {
    code: "console-login",
    says: "without ttyu0, the kernel's console offers no login",
    host: { ttys: `${serial("ttyu0")}${serial("ttyu1")}`, files: { "var/run/kern.console": "ttyu0,/ttyu0,\n" } },
    fires: { entries: { ttyu0: OFF } },
    quiet: { entries: { ttyu1: OFF } },
  },
  {
    code: "line-settings",
    says: "on ttyu0 goes from 9600 baud with even parity to 38400 baud with even parity",
    host: { ttys: serial("ttyu0"), files: { "var/run/kern.console": "ttyu0,/ttyu0,\n" } },
    fires: { entries: { ttyu0: getty("std.38400") } },
    quiet: { entries: { ttyu0: getty("3wire.9600") } },
  },
  {
    code: "unseen-accounts",
    says: "check that one can log in while the network is down",
    ...files({ "etc/master.passwd": "root:$6$x:0:0::0:0::/root:/bin/sh\n+:::::::::\n" }),
    fires: { entries: { "ttyv*": { secure: false } } },
    quiet: { entries: { "ttyv[1-3]": { secure: false } } },
  },
  {
    code: "unseen-processes",
    says: "ps printed the heading `PID PPID TTY WCHAN STAT …`, which is not understood",
    fires: {
      entries: ANY,
      prepare: (host) => put(host.tree, "bin/ps", "#!/bin/sh\necho PID PPID TTY WCHAN STAT COMMAND\n"),
    },
    quiet: { entries: ANY, host: { dialect: "dragonfly" } },
  },
  {
    code: "root-password-empty",
    says: "gives a root shell all the same",
    ...files({ "etc/master.passwd": "root::0:0::0:0:::\n" }),
    fires: { entries: { console: { secure: false } } },
    quiet: { entries: { ttyv0: { secure: false } } },
  },
  {
    code: "not-restarted",
    says: "leaves ttyE1 alone, as someone is logged in there",
    host: { dialect: "netbsd", files: { "var/run/logins": "ttyE1\n" } },
    target: { restart: true },
    fires: { entries: { ttyE1: getty("std.9600") } },
    quiet: { entries: { ttyE2: getty("std.9600") } },
  },
  {
    code: "duplicate-name",
    says: "b (lines 2 and 3)",
    fires: { entries: { a: { secure: true } }, host: { ttys: "a c vt off\nb c vt on\nb c vt off\n" } },
    quiet: { entries: { a: { secure: true } }, host: { ttys: "a c vt off\nb c vt on\n#b c vt off\n" } },
  },
  {
    code: "unfinished-merge",
    says: "in ttys, ",
    fires: {
      entries: { a: { secure: true } },
      host: { ttys: "a c vt off\n<<<<<<< yours\nb c vt off\n=======\nd c vt off\n>>>>>>> new\n" },
    },
    quiet: { entries: { a: { secure: true } }, host: { ttys: "a c vt off\n# =======\nb c vt off\n" } },
  },
  {
    code: "utmp-slots",
    says: "removing tty01",
    host: { dialect: "openbsd" },
    fires: { entries: { tty01: { absent: true } } },
    quiet: { entries: { ttyp1: { absent: true } } },
  },
  ...[
    ["pfSense", "etc/platform", "pfSense\n"],
    ["OPNsense", "usr/local/opnsense/version", ""],
    ["TrueNAS", "etc/version", "TrueNAS-13.3\n"],
    ["NanoBSD", "etc/nanobsd.conf", ""],
  ].map(([name, marker, content]) => ({
    code: "appliance",
    says: `this is ${name}`,
    target: { root: "/var/image" },
    fires: {
      entries: { a: { secure: true } },
      ...files({ "var/image/etc/ttys": "a c vt off\n", [`var/image/${marker}`]: content }),
    },
    quiet: { entries: { a: { secure: true } }, ...files({ "var/image/etc/ttys": "a c vt off\n" }) },
  })),
  {
    code: "dragonfly-idle",
    says: "Reboot",
    fires: { entries: { ttyu0: { ...GETTY, ...ON } }, host: { dialect: "dragonfly", ttys: "a c vt off\n" } },
    quiet: { entries: { ttyu0: { ...GETTY, ...ON } }, host: { dialect: "dragonfly", ttys: "a c vt on\n" } },
  },
  {
    code: "not-bsd",
    says: "its PID 1 is not signalled",
    ...files({ "var/run/uname": "Linux 6.1 x86_64\n" }),
    fires: { entries: ANY, target: { dialect: "freebsd" }, hups: 0 },
    quiet: { entries: ANY, target: { dialect: "freebsd", reload: false } },
  },
  {
    code: "jailed",
    says: "cannot signal init",
    ...files({ "var/run/security.jail.jailed": "1\n" }),
    fires: { entries: ANY },
    quiet: { entries: ANY, target: { reload: false } },
  },
  {
    code: "immutable",
    says: "chflags",
    fires: { entries: ANY, ...files({ "var/run/flags": `${0x20000}\n` }) },
    quiet: { entries: ANY, ...files({ "var/run/flags": `${0x801}\n` }) },
  },
  {
    code: "read-only",
    says: "/etc/ttys is on a read-only file system",
    prepare: mount("-o", "remount,bind,ro", "/etc"),
    fires: { entries: ANY },
    quiet: { entries: { ttyv3: ON } },
  },
  {
    code: "read-only",
    says: "/var/db, where the lock and backups go",
    prepare: mount("-o", "remount,bind,ro", "/var"),
    fires: { entries: ANY },
    quiet: { entries: { ttyv3: ON } },
  },
  {
    code: "not-root",
    says: "Set connection.become",
    fires: { entries: ANY, connection: { user: "admin" } },
    quiet: { entries: ANY, connection: { user: "admin", become: "doas" } },
  },
];

async function stage(guard, side) {
  const { host: options, prepare, target, connection, entries } = { ...guard, ...guard[side] };
  const host = await openssh({ loginShell: "dash", ...options });
  await prepare?.(host);
  const full = { ...connecting(host, connection), ...target };
  const situation = await client().read(full, request(entries), PATIENCE.commandLine);
  const [{ findings }] = planForReview(situation, [request(entries, requestOptions(full))]).outcomes;
  return { host, target: full, entries, findings };
}

needing("openssh")("guards", () => {
  describe.each(GUARDS)("$code ($says)", (guard) => {
    const refuses = [...REFUSALS, ...OBSTACLES].includes(guard.code);

    test(`fires in a review, and ${refuses ? "stops" : "does not stop"} the write`, async () => {
      const { host, target, entries, findings } = await stage(guard, "fires");
      expect(findings).toEqual([{ code: guard.code, message: expect.stringContaining(guard.says) }]);
      if (refuses) {
        const untouched = await watch(host);
        expect(await failure(apply(target, entries))).toMatchObject({
          code: guard.code,
          message: expect.stringContaining(guard.says),
        });
        await untouched();
      } else {
        expect((await apply(target, entries)).outcome.changes).not.toEqual([]);
        expect(await hups(host)).toBe(guard.fires.hups ?? (target.root ? 0 : 1));
      }
    });

    test("is quiet nearby", async () => {
      const { target, entries, findings } = await stage(guard, "quiet");
      expect(findings).toEqual([]);
      expect((await apply(target, entries)).outcome.findings).toEqual([]);
    });

    if (REFUSALS.includes(guard.code)) {
      test("is passed by `allow`", async () => {
        const { host, target, entries } = await stage(guard, "fires");
        await apply({ ...target, allow: [guard.code] }, entries);
        expect(await hups(host)).toBe(1);
      });
    }
  });

  test("a delete is guarded too, and the environment passes it", async () => {
    const host = await openssh({ ttys: 'ttyv0 "/usr/libexec/getty Pc" vt off\n' });
    await apply(host.target, { ttyv0: ON });
    await expect(apply(host.target, {})).rejects.toThrow("BSD_TTYS_ALLOW=last-login");
    vi.stubEnv("BSD_TTYS_ALLOW", "active-session, last-login");
    await apply(host.target, {});
    expect(host.read()).toContain("vt off");
  });

  test("the environment does not pass an obstacle", async () => {
    const host = await openssh({ files: { "var/run/security.jail.jailed": "1\n" } });
    vi.stubEnv("BSD_TTYS_ALLOW", "jailed");
    const untouched = await watch(host);
    expect((await failure(apply(host.target, ANY))).code).toBe("jailed");
    await untouched();
  });

  test("faults that a line already had stop neither an edit nor its return", async () => {
    const ttys = 'ttyv0 "/usr/libexec/getty Pc" vt on\nno/such "/missing/getty nope" vt on\n';
    const host = await openssh({ ttys });
    for (const entries of [{ "no/such": { secure: true } }, { "no/such": OFF }, {}]) {
      expect((await apply(host.target, entries)).outcome.findings).toEqual([]);
    }
    expect(host.read()).toBe(ttys);
  });
});

needing("reference")("no guard fires on ordinary changes to", () => {
  const corpus = DIALECTS.flatMap((dialect) => listReference("corpus", dialect).map((name) => [dialect, name]));

  test("a corpus that is there", () => expect(corpus).not.toEqual([]));

  test.each(corpus)("%s/%s", async (dialect, name) => {
    const ttys = reference("corpus", dialect, name);
    const host = await sandbox({ dialect, ttys, init: false });
    addAccount(host);
    appendFileSync(join(host.root, "etc/gettytab"), "std.default|suncons|al.Pc:\n");
    const on = new TtysDocument(ttys, dialect).entries.filter(({ flags }) => flags.includes("on"));
    const entries = {
      ...Object.fromEntries(on.map((entry) => [entry.name, { secure: false }])),
      ...(on.length > 1 && { [on.at(-1).name]: OFF }),
      console: { secure: false },
      ttyU0: { ...GETTY, ...ON },
    };
    expect((await apply(host.target, entries)).outcome.findings).toEqual([]);
    expect((await apply(host.target, {})).outcome.findings).toEqual([]);
    expect(host.read()).toBe(ttys.toString("latin1"));
  });
});

test("literal-escape fires on an escape that is written as text, and not on the character", async () => {
  const { target } = await sandbox({ init: false });
  const codes = async (im) =>
    (await apply(target, {}, { classes: classesOf({ kiosk: { im } }) })).outcome.findings.map(({ code }) => code);
  expect([await codes("Welcome\\r\\n"), await codes("Welcome\r\n")]).toEqual([["literal-escape"], []]);
});

test("every guard has a row above, or a test of its own, and its place in the manual", () => {
  const codes = [...GUARD_CODES, ...OBSTACLES];
  const elsewhere = ["class-database", "not-verified", "literal-escape", "low-space", "no-effect", "disk-full"];
  expect(codes.filter((code) => !GUARDS.some((guard) => guard.code === code))).toEqual(elsewhere);
  const manual = readFileSync(join(CHECKOUT, "docs/guards.md"), "utf8");
  expect(GUARD_CODES.filter((code) => !manual.includes(`| \`${code}\` |`))).toEqual([]);
  expect(OBSTACLES.filter((code) => !manual.includes(`\`${code}\``))).toEqual([]);
});
