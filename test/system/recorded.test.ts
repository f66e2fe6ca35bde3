import { describe, expect, test } from "vitest";
import { consolesIn, fileSystemsIn, sessionsIn } from "../../provider/host/output";
import { childrenOfInit } from "../../provider/host/processes";
import { activityOn, isBooting, pictureOf, userOn } from "../../provider/system/running";
import { needing, reference } from "../support/needs";
import { PlannedFile } from "../support/planning";

const SYSTEMS = { freebsd: "freebsd-12.1", netbsd: "netbsd-7.99", openbsd: "openbsd-7.6" };
const INIT = { freebsd: "/sbin/init --", netbsd: "init ", openbsd: "/sbin/init" };

/** What the command printed, without the command itself and its exit status. */
const recorded = (dialect, name) =>
  reference("booted", SYSTEMS[dialect], `${name}.txt`).toString().trimEnd().split("\n").slice(1, -1);

/** Some recordings were filtered down to init's children, so its own row is put back. */
function processes(dialect, name) {
  const [heading, ...rows] = recorded(dialect, name);
  const filler = heading.trim().split(/\s+/).slice(2, -1).fill("-");
  return childrenOfInit([heading, ...rows, ["1", "0", ...filler, INIT[dialect]].join(" ")]);
}

function stock(dialect, facts, ...turnedOn) {
  const path =
    dialect === "openbsd" ? ["corpus", dialect, "openbsd-amd64-installed.ttys"] : ["booted", SYSTEMS[dialect], "ttys"];
  const file = new PlannedFile(reference(...path).toString("latin1"), dialect);
  file.apply(Object.fromEntries(turnedOn.map((name) => [name, { status: "on" }])));
  return new PlannedFile(file.content, dialect, { facts });
}

const codes = (file, entries) => file.apply(entries).findings.map(({ code }) => code);

needing("reference")("the output of booted systems", () => {
  test.each([
    ["freebsd", "sysctl-console-headless", ["ttyu0"]],
    ["freebsd", "sysctl-console-video", ["ttyv0"]],
    ["freebsd", "sysctl-console", ["ttyu0", "ttyv0"]],
    ["netbsd", "sysctl-console-serial", ["tty00"]],
    ["openbsd", "headless-sysctl-consdev", ["tty00"]],
    ["openbsd", "sysctl-consdev", ["ttyC0"]],
  ])("the console of %s, from %s", (dialect, name, expected) => {
    expect(consolesIn(recorded(dialect, name)[0])).toEqual(expected);
  });

  test.each([
    ["freebsd", "df-full", -8056],
    ["freebsd", "df-normal", 98852],
    ["netbsd", "df-full", -3194],
    ["openbsd", "df", 51898],
  ])("free space on %s, from %s", (dialect, name, freeKilobytes) => {
    expect(fileSystemsIn(recorded(dialect, name), [])).toEqual([{ freeKilobytes, readOnly: false }]);
  });

  test("a read-only root on NetBSD, beside a /tmp that is not", () => {
    const df = [...recorded("netbsd", "df-read-only"), "tmpfs 10 1 9 10% /tmp"];
    expect(fileSystemsIn(df, recorded("netbsd", "mount-read-only")).map(({ readOnly }) => readOnly)).toEqual([
      true,
      false,
    ]);
  });

  test("a jail's ps gives no picture", () => {
    expect(childrenOfInit(recorded("freebsd", "jail-ps"))).toBeUndefined();
  });

  test.each([
    ["freebsd", "ps-exits-at-once", 1],
    ["freebsd", "ps-idle", 0],
    ["netbsd", "ps-init-throttled", 1],
    ["netbsd", "ps-session", 0],
    ["openbsd", "ps-throttled", 1],
    ["openbsd", "ps-idle", 0],
  ])("children that init holds back on %s, from %s", (dialect, name, count) => {
    expect(processes(dialect, name).filter(({ isInit }) => isInit)).toHaveLength(count);
  });

  test("ages, in each system's form", () => {
    const ages = Object.keys(SYSTEMS).map((dialect) => processes(dialect, "headless-ps-all-columns")[0].seconds);
    expect(ages).toEqual([82, 82, 77]);
  });

  test.each([
    ["freebsd", "ps-port-busy", "ttyu0,", ["ttyu2"], { ttyu0: "prompt", ttyu2: "stuck", ttyv8: "nothing" }],
    ["freebsd", "ps-exits-at-once", "ttyu0,", ["ttyu1"], { ttyu1: "throttled", ttyv1: "prompt" }],
    ["netbsd", "ps-getty-no-hardware", "tty00", ["tty03"], { console: "prompt", tty03: "stuck", tty00: "nothing" }],
    ["openbsd", "headless-ps-all-columns-serial", "tty00", ["tty00", "tty01"], { tty01: "prompt", ttyC0: "nothing" }],
  ])("what is happening on each line of %s, from %s", (dialect, name, console, on, expected) => {
    const { situation } = stock(dialect, { children: processes(dialect, name), consoles: consolesIn(console) }, ...on);
    const kinds = Object.keys(expected).map((line) => [line, activityOn(line, situation).kind]);
    expect(Object.fromEntries(kinds)).toEqual(expected);
  });

  describe("headless, the serial line is the last login", () => {
    test.each([
      ["freebsd", "headless-ps-all-columns", "ttyu0", [], { ttyu0: { status: "off" } }],
      ["netbsd", "headless-ps-all-columns", "tty00", [], { console: { status: "off" }, ttyE0: { status: "on" } }],
      [
        "openbsd",
        "headless-ps-all-columns-serial",
        "tty00",
        ["tty00", "tty01"],
        { tty00: { status: "off" }, tty01: { status: "off" } },
      ],
    ])("on %s", (dialect, name, console, on, entries) => {
      const file = stock(dialect, { children: processes(dialect, name), consoles: [console] }, ...on);
      expect(codes(file, entries)).toEqual(["last-login"]);
    });
  });

  test("screens that nobody can see are no part of a swap", () => {
    const file = stock("freebsd", { children: processes("freebsd", "headless-ps-all-columns"), consoles: ["ttyu0"] });
    const { changes } = file.apply({ ttyu0: { status: "off" }, ttyu1: { status: "on" }, ttyv1: { status: "off" } });
    expect(changes.filter(({ successors }) => successors).map(({ name }) => name)).toEqual(["ttyu0", "ttyu1"]);
  });

  test("a row that who keeps of a dead session is nobody", () => {
    const sessions = sessionsIn(recorded("freebsd", "who-stale"));
    const facts = { sessions, consoles: ["ttyu0"], children: processes("freebsd", "headless-ps-all-columns") };
    expect(userOn("ttyu1", stock("freebsd", facts).situation)).toBeUndefined();
    expect(userOn("ttyu1", stock("freebsd", { sessions }).situation)).toBe("admin");
  });
});

test("other forms of ps's rows", () => {
  const children = childrenOfInit([
    "PID PPID TTY ELAPSED WCHAN COMMAND",
    "1 0 - 3-01:02:03 wait /sbin/init",
    "7 1 ttyu0 3-01:02:03 wait login [pam] (login)",
    "8 1 - 00:00 - <defunct>",
    "9 1 - 01:00:01 wait sh /etc/rc autoboot",
  ]);
  expect(children.map(({ command, seconds }) => [command, seconds])).toEqual([
    ["login [pam]", 262_923],
    ["sh /etc/rc autoboot", 3601],
  ]);
  const { situation } = new PlannedFile("", "freebsd", { facts: { children } });
  expect([isBooting(situation), pictureOf(situation)]).toEqual([true, undefined]);
  expect(childrenOfInit(["PID PPID COMMAND", "1 0 /lib/systemd/systemd"])).toBeUndefined();
});

test.each([
  ["the terminal behind it", "tty00", ["tty00"]],
  ["its own name", "console", ["tty00"]],
  ["a terminal that the kernel has not named", "tty00", undefined],
])("a session on console is found where ps shows %s", (_, terminal, consoles) => {
  const children = [{ terminal, seconds: 60, waitsOn: "wait", command: "login", isInit: false }];
  const ttys = 'console "/usr/libexec/getty Pc" vt on\ntty00 "/usr/libexec/getty Pc" vt off\n';
  const { situation } = new PlannedFile(ttys, "netbsd", { facts: { children, consoles } });
  expect([userOn("console", situation), userOn("tty00", situation)]).toEqual(["someone", undefined]);
});

test("a full /var/db is named, though the file's own file system has room", () => {
  const file = new PlannedFile("a none vt off\n", "freebsd", { facts: { freeKilobytes: { file: 9, record: -1 } } });
  expect(file.apply({ a: { secure: true } }).findings).toEqual([
    { code: "low-space", message: expect.stringContaining("of /var/db") },
  ]);
});

test("a getty on console that lacks its terminal only because another has it can take over from that one", () => {
  const getty = (name, terminal) => ({
    terminal,
    seconds: 60,
    waitsOn: "ttyraw",
    command: `/usr/libexec/getty Pc ${name}`,
  });
  const ttys = 'console "/usr/libexec/getty Pc" vt on\ntty00 "/usr/libexec/getty Pc" vt on\n';
  const facts = { children: [getty("console"), getty("tty00", "tty00")], consoles: ["tty00"] };
  const { findings, changes } = new PlannedFile(ttys, "netbsd", { facts }).apply({ tty00: { status: "off" } });
  expect([findings, changes]).toMatchObject([[], [{ successors: ["console"], mustRestart: ["console"] }]]);
});
