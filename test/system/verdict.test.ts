import { describe, expect, test } from "vitest";
import { childrenOfInit, faultIn } from "../../provider/host/processes";
import { blocks } from "../../provider/plan/findings";
import { describeChanges } from "../../provider/report/review";
import { isBooting, userOn } from "../../provider/system/running";
import { troubledLines } from "../../provider/system/troubles";
import { PlannedGettytab } from "../support/classes";
import { ADMIN, PlannedFile, ROOT } from "../support/planning";

const GETTYTAB = [
  "default:np:im=hello:",
  "Pc:ht:sp#9600:",
  "std.9600:sp#9600:",
  "std.38400:sp#38400:",
  "flow:hw:tc=Pc:",
  "kiosk:al=guest:tc=Pc:",
  "open:al=root:tc=Pc:",
  "greet:lo=/bin/gone:",
  "",
].join("\n");
const GUEST = { ...ADMIN, name: "guest", password: "locked" };
const NOBODY = { ...GUEST, name: "nobody", shell: "/sbin/nologin" };
const [ON, OFF] = [{ status: "on" }, { status: "off" }];
const getty = (name) => ({ command: `/usr/libexec/getty ${name}` });
const line = (name, flags = "on secure", used = "std.9600") => `${name} "/usr/libexec/getty ${used}" vt100 ${flags}\n`;

/** A headless host with two serial ports, A and B, where init has started the lines of `booted`. */
function host(dialect, booted, { edit = (text) => text, gettytab = GETTYTAB, busy = {}, facts = {}, ...rest } = {}) {
  const [a, b] = dialect === "freebsd" ? ["ttyu0", "ttyu1"] : ["tty00", "tty01"];
  const named = (text) => text.replaceAll(/\bA\b/g, a).replaceAll(/\bB\b/g, b);
  const children = [...named(booted).matchAll(/^(\S+) "(.*)" \S+ on/gm)].map(([, name, command], index) => ({
    pid: 100 + index,
    terminal: name === "console" ? a : name,
    seconds: 600,
    waitsOn: "ttyin",
    command: `${command} ${name}`,
    ...Object.entries(busy).find(([key]) => named(key) === name)?.[1],
  }));
  const paths = new Map([["/bin/gone", "missing"]]);
  const overrides = {
    ...rest,
    facts: { children, consoles: [a], gettytab, paths, accounts: [ROOT, GUEST, NOBODY], ...facts },
  };
  const ttys = named(edit(booted));
  const judge = (file, declared, extra) => {
    const { situation } = file;
    const outcome = file.apply(JSON.parse(named(JSON.stringify(declared))), extra);
    const successors = outcome.changes.find((change) => change.successors)?.successors;
    const refusals = outcome.findings.filter(blocks).map(({ code }) => code);
    return {
      verdict:
        refusals.join(" ") || (successors ? `swap ${successors.join(" ").replace(a, "A").replace(b, "B")}` : "go"),
      warnings: outcome.findings.filter((finding) => !blocks(finding)).map(({ code }) => code),
      text: [...describeChanges(outcome, situation), ...outcome.findings.map(({ message }) => message)].join("\n"),
    };
  };
  return {
    situation: new PlannedFile(ttys, dialect, overrides).situation,
    lines: (declared, extra) => judge(new PlannedFile(ttys, dialect, overrides), declared, extra),
    classes: (declared, extra) => judge(new PlannedGettytab(gettytab, dialect, ttys, overrides), declared, extra),
  };
}

const ALONE = line("A") + line("B", "off secure");
const BOTH = line("A") + line("B");
const SHELL = { command: "-sh" };
const EDITED = { secondsAgo: 60 };

describe.each(["freebsd", "netbsd", "openbsd"])("on %s", (dialect) => {
  test.each([
    [{ comment: "x" }, "go"],
    [{ type: "xterm" }, "go"],
    [{ secure: false }, "last-login"],
    [OFF, "last-login"],
    [getty("std.38400"), "swap A"],
    [{ command: "/usr/bin/login" }, "last-login"],
    [{ window: "/usr/bin/true" }, "swap A"],
  ])("the last login with %j: %s", (fields, verdict) => {
    expect(host(dialect, ALONE).lines({ A: fields }).verdict).toBe(verdict);
    expect(host(dialect, BOTH).lines({ A: fields }).verdict).toBe("go");
  });

  test.each([
    [{ im: "Welcome", lm: "name? ", tt: "vt220" }, "go"],
    [{ sp: 230400 }, "swap A"],
    [{ ep: true }, "swap A"],
    [{ to: 60 }, "swap A"],
    [{ er: "\b" }, "swap A"],
    [{ to: 2 }, "last-login"],
    [{ er: "o" }, "last-login"],
    [{ kl: "\r" }, "last-login"],
    [{ c1: 0 }, "last-login"],
    [{ mb: true }, "last-login"],
    [{ ps: true }, "last-login"],
    [{ lo: "/sbin/nologin" }, "last-login"],
  ])("the last login's class with %j, of its own or through default: %s", (capabilities, verdict) => {
    expect(host(dialect, ALONE).classes({ "std.9600": capabilities }).verdict).toBe(verdict);
    if (!capabilities.sp) expect(host(dialect, ALONE).classes({ default: capabilities }).verdict).toBe(verdict);
    expect(host(dialect, line("A") + line("B", "on secure", "Pc")).classes({ "std.9600": capabilities }).verdict).toBe(
      "go",
    );
  });

  test("a swap that cannot be tried is refused", () => {
    const fast = { "std.9600": { sp: 38400 } };
    expect(host(dialect, ALONE, { busy: { A: SHELL } }).classes(fast).verdict).toBe("last-login");
    expect(host(dialect, ALONE, { reload: false }).classes(fast).verdict).toBe("last-login");
    expect(host(dialect, ALONE, { reload: false }).lines({ A: OFF, B: ON }).verdict).toBe("last-login");
    expect(host(dialect, ALONE, { facts: { children: undefined } }).lines({ A: OFF, B: ON }).verdict).toBe("go");
  });

  test("a new speed is told with the old", () => {
    const { text, warnings } = host(dialect, ALONE).classes({ "std.9600": { sp: 38400 } });
    expect([warnings, text]).toEqual([
      ["line-settings"],
      expect.stringMatching(/from 9600 baud with no parity to 38400 baud/),
    ]);
  });

  test.each([
    ["another account", { accounts: [ROOT, ADMIN] }, "go", []],
    ["one that is locked", { accounts: [ROOT, GUEST] }, "last-login", []],
    ["one with no shell", { accounts: [ROOT, { ...ADMIN, shell: "/usr/bin/git-shell" }] }, "last-login", []],
    [
      "one whose shell is gone",
      { accounts: [ROOT, ADMIN], paths: new Map([["/bin/sh", "missing"]]) },
      "last-login",
      [],
    ],
    [
      "one that nologin keeps out",
      { accounts: [ROOT, ADMIN], paths: new Map([["/etc/nologin", "present"]]) },
      "last-login",
      [],
    ],
    ["a second root", { accounts: [ROOT, { ...ROOT, name: "toor" }] }, "last-login", []],
    ["a directory", { hasDirectory: true }, "go", ["unseen-accounts"]],
    ["accounts that cannot be read", { accounts: undefined }, "go", ["unseen-accounts"]],
    ["no password at all", { accounts: [{ ...ROOT, password: "locked" }] }, "go", []],
  ])("the last login loses `secure` beside %s", (_, facts, verdict, warnings) => {
    expect(host(dialect, ALONE, { facts }).lines({ A: { secure: false } })).toMatchObject({ verdict, warnings });
  });

  test("a getty is kept though nobody has a password, and a line that refuses root is no successor", () => {
    expect(host(dialect, ALONE, { facts: { accounts: [GUEST] } }).lines({ A: OFF }).verdict).toBe("last-login");
    expect(host(dialect, line("A") + line("B", "on")).lines({ A: OFF }).verdict).toBe("last-login");
  });

  test.each([
    ["names another program", { edit: (text) => text.replace(/^B ".*"/m, "B /usr/bin/false") }, "last-login"],
    ["is off by hand", { edit: (text) => text.replace(/^(B .*) on/m, "$1 off") }, "last-login"],
    ["stands twice", { edit: (text) => text + line("B", "on") }, "last-login"],
    ["has lost its class", { gettytab: GETTYTAB.replace("Pc:ht", "Qc:ht") }, "last-login"],
    ["has flow control", { gettytab: GETTYTAB.replace("Pc:ht", "Pc:mb") }, "last-login"],
    ["is older than a hand edit of gettytab", { facts: { edits: { gettytab: EDITED } } }, "swap B"],
    [
      "is older than our change to its class",
      { facts: { edits: { gettytab: { ...EDITED, outdated: [101] } } } },
      "swap B",
    ],
    ["is older than our change to another", { facts: { edits: { gettytab: { ...EDITED, outdated: [] } } } }, "go"],
    ["is outdated and in use", { facts: { edits: { gettytab: EDITED } }, busy: { B: SHELL } }, "last-login"],
    ["is in use", { busy: { B: SHELL } }, "go"],
  ])("the other line runs, but %s", (_, options, verdict) => {
    expect(host(dialect, line("A") + line("B", "on secure", "Pc"), options).lines({ A: OFF }).verdict).toBe(verdict);
  });

  test("a reload that would apply a hand edit to the last login is refused, and taking the edit back is not", () => {
    const edited = host(dialect, ALONE, { edit: (text) => text.replace("std.9600", "std.38400") });
    expect(edited.lines({ B: { comment: "x" } })).toMatchObject({
      verdict: "last-login",
      text: expect.stringContaining("which was edited by hand"),
    });
    expect(edited.lines({ A: OFF, B: ON }).verdict).toBe("last-login");
    expect(edited.lines({ A: getty("std.9600") }).verdict).toBe("go");
    const off = host(dialect, ALONE, { edit: (text) => text.replace(" on ", " off ") });
    expect([off.lines({ B: ON }).verdict, off.lines({ A: ON }).verdict]).toEqual(["last-login", "go"]);
  });

  test("until a reload, the class that init still starts the last login with is guarded too", () => {
    const edited = host(dialect, ALONE, { edit: (text) => text.replace("std.9600", "Pc") });
    const verdicts = [{ to: 2 }, { lo: "login" }, { absent: true }, { im: "x" }].map(
      (change) => edited.classes({ "std.9600": change }).verdict,
    );
    expect(verdicts).toEqual(["last-login", "last-login", "last-login", "go"]);
    expect(edited.classes({ "std.38400": { to: 2 } }).verdict).toBe("go");
  });

  test("a session hides which class that is, even if it began after the edit", () => {
    const verdictWith = (ttys, change) =>
      host(dialect, ALONE, { busy: { A: { ...SHELL, seconds: 5 } }, facts: { edits: { ttys } } }).classes(change)
        .verdict;
    const byHand = { ...EDITED, isSinceBoot: true };
    expect([
      verdictWith(byHand, { Pc: { to: 2 } }),
      verdictWith(byHand, { Pc: { im: "x" }, fresh: { to: 2 } }),
      verdictWith({ ...byHand, outdated: [] }, { Pc: { to: 2 } }),
      verdictWith(EDITED, { Pc: { to: 2 } }),
    ]).toEqual(["last-login", "go", "go", "go"]);
  });

  test("the console's call-out node is no successor, and another port's is", () => {
    const [ofConsole, other] = { freebsd: ["cuau0", "cuau1"], netbsd: ["dty00", "dty01"], openbsd: ["cua00", "cua01"] }[
      dialect
    ];
    const moveTo = (name) => host(dialect, ALONE + line(name, "off secure")).lines({ A: OFF, [name]: ON }).verdict;
    expect([moveTo(ofConsole), moveTo(other)]).toEqual(["last-login", `swap ${other}`]);
  });

  test("a reload that would start a second getty on the last login's port is refused", () => {
    const edit = (text) => text.replace(/^(console.*) off/m, "$1 on");
    expect(host(dialect, line("console", "off") + ALONE, { edit }).lines({ B: { comment: "x" } }).verdict).toBe(
      "last-login",
    );
  });

  test("a getty is not ended where a hand edit has given its class a speed that it may lack", () => {
    const verdictAt = (speed) => {
      const gettytab = GETTYTAB.replace("std.9600:sp#9600", `std.9600:sp#${speed}`);
      return host(dialect, ALONE, { gettytab, facts: { edits: { gettytab: EDITED } } }).classes(
        { default: { im: "x" } },
        { restart: true },
      ).verdict;
    };
    expect([verdictAt(230400), verdictAt(9600)]).toEqual(["last-login", "swap A"]);
  });

  test("`secure` moves between two lines with no restart, and a restart alone harms no line with flow control", () => {
    const lines = line("A") + line("B", "on");
    expect(
      host(dialect, lines, { busy: { B: SHELL } }).lines({ A: { secure: false }, B: { secure: true } }).verdict,
    ).toBe("go");
    const flow = host(dialect, line("A"), { gettytab: GETTYTAB.replace("np:", "np:mb:") });
    expect([
      flow.lines({ A: { type: "xterm" } }).verdict,
      flow.classes({ default: { im: "x" } }, { restart: true }).verdict,
    ]).toEqual(["go", "go"]);
  });

  test("another kind of getty is no proof, and a getty that would not come back is not restarted", () => {
    const mgetty = `${line("A")}B "/usr/local/sbin/mgetty -D" vt100 on secure\n`;
    expect(host(dialect, mgetty).lines({ A: OFF }).verdict).toBe("last-login");
    expect(
      host(dialect, line("A", "on secure", "greet")).lines({ A: { command: "/usr/bin/true" } }, { restart: true })
        .verdict,
    ).toBe("last-login");
  });

  test("a last login that is throttled for the moment is still kept", () => {
    const throttled = host(dialect, ALONE, {
      busy: { A: { command: "init", isInit: true, terminal: undefined, seconds: 9 } },
    });
    expect(throttled.lines({ A: OFF }).verdict).toBe("last-login");
    expect(throttled.lines({ A: getty("Pc") }).verdict).toBe("swap A");
    expect([...troubledLines(throttled.situation).values()]).toEqual(["is on, but its program keeps exiting"]);
  });

  test("two gettys on a port are no way in", () => {
    const second = { ...getty("Pc"), type: "vt100", ...ON, secure: true };
    const callOut = { freebsd: "cuau0", netbsd: "dty00", openbsd: "cua00" }[dialect];
    for (const name of ["console", callOut]) {
      expect(host(dialect, ALONE).lines({ [name]: second }).verdict).toBe("last-login");
      expect(host(dialect, BOTH).lines({ [name]: second }).warnings).toEqual(["console-login", "same-terminal"]);
    }
    const twins = host(dialect, line("console") + BOTH);
    expect([twins.lines({ B: OFF }).verdict, twins.lines({ B: OFF, console: OFF }).verdict]).toEqual([
      "last-login",
      "swap A",
    ]);
  });

  test("`verify` says what it leaves unchecked", () => {
    const both = host(dialect, line("A") + line("B", "on secure", "Pc"));
    const warnings = (capabilities, restart) => both.classes({ Pc: capabilities }, { verify: true, restart }).warnings;
    expect([warnings({ sp: 300 }), warnings({ sp: 300 }, true), warnings({ mb: true }, true)]).toEqual([
      ["not-verified"],
      [],
      ["not-verified"],
    ]);
    expect(both.lines({ B: getty("std.38400") }, { verify: true }).warnings).toEqual(
      dialect === "freebsd" ? [] : ["not-verified"],
    );
    expect(both.lines({ A: { comment: "x" }, B: OFF }, { verify: true }).warnings).toEqual([]);
  });

  test("a class that the host already has is checked for its login program", () => {
    expect(host(dialect, BOTH).lines({ B: getty("greet") }).verdict).toBe("missing-program");
  });
});

describe.each(["netbsd", "openbsd"])("device flags on %s", (dialect) => {
  test.each([
    [{ rtscts: true }, "last-login"],
    [{ mdmbuf: true }, "last-login"],
    [{ local: false }, "swap A"],
    [{ softcar: true }, "swap A"],
  ])("the last login with %j: %s", (fields, verdict) => {
    expect(host(dialect, line("A", "on secure local")).lines({ A: fields }).verdict).toBe(verdict);
  });

  test("a port that is open from before an edit is tried before it is relied on", () => {
    expect(host(dialect, BOTH, { facts: { edits: { ttys: EDITED } } }).lines({ A: OFF }).verdict).toBe("swap B");
  });
});

describe("autologin", () => {
  test.each([
    ["freebsd", { al: "nobody" }, "broken-class last-login"],
    ["netbsd", { al: "nobody" }, "broken-class last-login"],
    ["netbsd", { al: "guest" }, "last-login"],
    ["netbsd", { al: "root" }, "swap A"],
    ["freebsd", { ic: '"" ATZ OK' }, "last-login"],
    ["freebsd", { nx: "flow" }, "last-login"],
    ["freebsd", { if: "/dev/zero" }, "last-login"],
    ["freebsd", { if: "/etc/issue" }, "go"],
  ])("the last login's class on %s with %j: %s", (dialect, capabilities, verdict) => {
    expect(host(dialect, ALONE).classes({ "std.9600": capabilities }, { restart: true, verify: true }).verdict).toBe(
      verdict,
    );
  });

  test("root gets a shell without `secure`", () => {
    const { verdict, warnings, text } = host("freebsd", line("A", "on secure", "open")).lines({ A: { secure: false } });
    expect([verdict, warnings, text.includes("no longer")]).toEqual(["go", ["autologin"], false]);
  });

  test("its session is nobody's, unless someone may have typed a password before the class had `al`", () => {
    const user = (used, name, edits) => {
      const facts = { sessions: new Map([["ttyu1", name]]), edits };
      return userOn("ttyu1", host("freebsd", line("B", "on", used), { busy: { B: SHELL }, facts }).situation);
    };
    const since = { gettytab: EDITED };
    expect([user("kiosk", "guest"), user("kiosk", "guest", since), user("open", "root")]).toEqual([
      undefined,
      undefined,
      undefined,
    ]);
    expect([user("kiosk", "root"), user("open", "root", since), user("Pc", "guest")]).toEqual([
      "root",
      "root",
      "guest",
    ]);
  });
});

test("on FreeBSD, a reload does not restart a session's line into a hand edit that may not work", () => {
  const gettytab = `${GETTYTAB}fast:sp#230400:\n`;
  const verdictWith = (used) => {
    const options = {
      gettytab,
      edit: (text) => text.replace("std.9600", used),
      busy: { A: SHELL },
      facts: { edits: { ttys: EDITED } },
    };
    return host("freebsd", ALONE, options).lines({ B: { comment: "x" } }).verdict;
  };
  expect([verdictWith("fast"), verdictWith("flow"), verdictWith("std.9600")]).toEqual([
    "last-login",
    "last-login",
    "go",
  ]);
});

test("screens go off beside a last login that cannot be proven", () => {
  const screens = line("ttyv0") + line("ttyv1");
  expect(host("freebsd", screens + line("A", "on secure", "flow")).lines({ "ttyv*": OFF }).verdict).toBe("go");
  const seen = host("freebsd", screens, { facts: { consoles: ["ttyv0"], edits: { gettytab: EDITED } } });
  expect([seen.lines({ ttyv1: OFF }).verdict, seen.lines({ "ttyv*": OFF }).verdict]).toEqual(["go", "last-login"]);
});

test("a new class names only the lines that will run", () => {
  const file = host("freebsd", line("A"));
  const comingLines = new PlannedFile(line("ttyu0", "onifconsole", "k") + line("ttyu1", "onifconsole", "k")).situation
    .lines;
  expect(file.classes({ k: { tc: "Pc" } }, { comingLines }).text).toMatch(/^ {2}ttyu0 will use it$/m);
});

describe("a process is known by evidence", () => {
  const HEADING = "PID PPID TTY ELAPSED WCHAN STAT COMMAND";
  const ps = (...rows) => [HEADING, "1 0 - 10:00 wait ILs /sbin/init", ...rows];
  const situationWith = (rows, system) =>
    host("freebsd", line("A"), {
      facts: { children: childrenOfInit(ps(...rows), system), sessions: new Map([["ttyu0", "op"]]) },
    }).situation;

  test.each([
    ["a shell", ["9 1 ttyu0 1:00 ttyin Ss+ -sh"], "op"],
    ["login with a shell", ["9 1 ttyu0 1:00 wait Ss login [pam] (login)", "12 9 ttyu0 1:00 ttyin S+ -"], "op"],
    ["login alone", ["9 1 ttyu0 1:00 select S<s+ login"], undefined],
    [
      "OpenBSD's login and its helper",
      ["9 1 ttyu0 1:00 sbwait Ss+ login -p -- op", "12 9 ttyu0 1:00 ttyin S+ -"],
      undefined,
      "OpenBSD",
    ],
    ["a job left by nohup", ["9 1 ttyu0 1:00 nanslp S sleep 300"], undefined],
  ])("%s", (_, rows, user, system = "FreeBSD") => {
    expect(userOn("ttyu0", situationWith(rows, system))).toBe(user);
  });

  test.each([
    ["9 1 ttyu0 0:09 wait Ss+ /bin/sh -o verify /etc/rc autoboot", true],
    ["9 1 - 0:09 wait Ss sh /etc/rc autoboot", true],
    ["9 1 - 9:09 wait S sh /etc/rc autoboot", false],
    ["9 1 - 9:09 wait Ss /bin/sh /etc/rc.d/thing start", false],
  ])("%s is the boot: %s", (row, expected) => {
    expect(isBooting(situationWith([row]))).toBe(expected);
  });

  test("what is not understood proves nothing", () => {
    const faults = [
      ps("9 1 ttyu0 1:00 ttyin Ss+ getty"),
      [],
      ["PID PPID TTY WCHAN STAT COMMAND"],
      ps("9 1 ttyu0 ttyin Ss+ getty Pc ttyu0"),
    ];
    expect(faults.map(faultIn)).toEqual([
      undefined,
      "nothing",
      expect.stringContaining("the heading"),
      expect.stringContaining("the row"),
    ]);
    const blind = host("freebsd", BOTH, { facts: { children: undefined, processFault: "nothing" } });
    expect(blind.lines({ B: OFF })).toMatchObject({ verdict: "last-login", warnings: ["unseen-processes"] });
    expect(blind.lines({ B: { comment: "x" } }).verdict).toBe("go");
  });
});
