import { existsSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { describeChanges } from "../../provider/report/review";
import { TcpProxy } from "../../tools/hosts/proxy";
import { put } from "../../tools/hosts/tree";
import { rig } from "../support/faults";
import { headless, line, preview } from "../support/headless";
import { apply, client, connecting, debris, editByHand, failure, hups, openssh, watch } from "../support/hosts";
import { needing } from "../support/needs";
import { GETTY, request } from "../support/planning";

const [ON, OFF] = [{ status: "on" }, { status: "off" }];

const opened = (host) => existsSync(join(host.tree, "var/run/opened"));

needing("openssh")("the running system", () => {
  test.each([
    ["busy", "getty cannot open the port"],
    ["carrier", "getty waits for a carrier"],
  ])("a getty whose port is %s is no proven login", async (port, reason) => {
    const host = await headless("freebsd", line("ttyu0") + line("ttyu1") + line("ttyv0"), { "dev/ttyu1": port });
    const { text, codes } = await preview(host.target, { ttyu0: OFF });
    expect(codes).toEqual(["last-login"]);
    expect(text).toContain(
      `Not counted: ttyu1, as ${reason}. Not counted: ttyv0, as no screen is the kernel's console`,
    );
  });

  test("a row in who is no session without a process, and a process is one without a row", async () => {
    const files = { "var/run/who": "op ttyv1 Dec 20 10:00\n", "var/run/logins": "ttyv2\n" };
    const host = await openssh({ files });
    expect((await apply(host.target, { ttyv1: OFF })).outcome.findings).toEqual([]);
    expect((await failure(apply(host.target, { ttyv2: OFF }))).message).toContain("someone is logged in on ttyv2");
  });

  test("where init cannot be seen, who is believed and the wording says so", async () => {
    const host = await openssh({ gettys: false, files: { "var/run/who": "op ttyv1 Dec 20 10:00\n" } });
    const { text, codes } = await preview(host.target, { ttyv0: OFF, ttyv1: OFF, ttyv2: OFF, ttyv3: OFF });
    expect(codes).toEqual(["last-login", "active-session"]);
    expect(text).toMatch(/any session on ttyv0 is hung up.*this goes by the file.*by the word of who\(1\)/s);
  });

  test("a login that ignores the hang-up, as FreeBSD's does at its password prompt, is ended all the same", async () => {
    const deaf = "#!/bin/sh\ntrap '' HUP\nread -r _\n";
    const host = await openssh({ files: { "usr/libexec/getty": deaf, "var/run/logins": "ttyv1\nttyv2\n" } });
    await apply({ ...host.target, allow: ["active-session"] }, { ttyv1: OFF });
    const { stdout } = await host.enter("/bin/ps", "-axww", "-o", "command");
    expect(stdout.match(/ttyv\d/g)).toEqual(["ttyv0", "ttyv2", "ttyv3"]);
  });

  test("init's children are not held against a file that it does not read", async () => {
    const host = await openssh({ files: { "etc/other": line("ttyu1") } });
    const { text, codes } = await preview(
      { ...host.target, path: "/etc/other", reload: ":" },
      { ttyu1: { comment: "x" } },
    );
    expect([text.split("\n").length, codes]).toEqual([2, []]);
  });

  test("someone who logs in between the read and the write is not hung up", async () => {
    const host = await openssh({ loginShell: "dash" });
    // Only the commit runs cksum.
    rmSync(join(host.tree, "bin/cksum"));
    put(host.tree, "bin/cksum", '#!/bin/sh\necho ttyv1 >/var/run/logins\nexec /usr/bin/cksum "$@"\n', 0o755);
    const untouched = await watch(host);
    expect((await failure(apply(host.target, { ttyv1: OFF }))).code).toBe("active-session");
    await untouched();
  });

  test("a hand edit that was never reloaded is told, and guarded, on a line that nobody declared", async () => {
    const host = await openssh({ files: { "var/run/who": "op ttyv1 Dec 20 10:00\n", "var/run/logins": "ttyv1\n" } });
    editByHand(host, /(ttyv1.*)on /, "$1off");
    editByHand(host, /(ttyv2.*) Pc/, "$1 al.9600");
    editByHand(host, "onifconsole", "on");
    editByHand(host, /ttyv3.*\n/, "");
    const { text, codes } = await preview(host.target, { ttyv0: { comment: "x" } });
    expect(text.match(/getty \w+ on \w+/g).sort()).toEqual([
      "getty restarts on ttyv2",
      "getty starts on ttyu0",
      "getty stops on ttyv1",
      "getty stops on ttyv3",
    ]);
    expect(codes.sort()).toEqual(["active-session", "autologin"]);

    const [untouched, hosts] = [await watch(host), client()];
    const comment = (name) => hosts.apply(host.target, request({ [name]: { comment: "x" } }, { owner: name }));
    const results = await Promise.all([comment("ttyv0"), comment("ttyv8")]);
    expect(results.map(({ outcome }) => outcome.error?.code)).toEqual(["active-session", "active-session"]);
    await untouched();
  });

  test("headless OpenBSD's screens, which init has dropped, are not news", async () => {
    const files = Object.fromEntries(["ttyC0", "ttyC1"].map((name) => [`dev/${name}`, "absent"]));
    const host = await headless("openbsd", line("ttyC0") + line("ttyC1") + line("tty00"), files);
    const { text, codes } = await preview(host.target, { ttyC1: { comment: "x" } });
    expect([text.split("\n").length, codes]).toEqual([2, []]);
  });

  test("only `up` opens a port, and a refusal leaves the other lines to go ahead", async () => {
    const host = await openssh({ dialect: "netbsd", files: { "dev/tty01": "absent" } });
    expect((await preview(host.target, { tty01: ON })).text).toContain(
      "getty starts on tty01 if the port has hardware",
    );
    expect(opened(host)).toBe(false);
    const hosts = client();
    const results = await Promise.all(
      ["tty00", "tty01"].map((name) => hosts.apply(host.target, request({ [name]: ON }, { owner: name }))),
    );
    expect(results.map(({ outcome }) => outcome.error?.code)).toEqual([undefined, "missing-device"]);
    expect(await host.events()).toEqual(["HUP", `started tty00: ${GETTY.command}`]);
  });

  test("a change that starts and stops nothing neither waits nor looks at processes again", async () => {
    const host = await openssh({ dialect: "netbsd", loginShell: "dash" });
    rig(host).arm("none", "never");
    await apply({ ...host.target, verify: true, restart: true }, { ttyE1: { secure: false } });
    const steps = readFileSync(join(host.tree, "var/run/steps"), "utf8").split("\n");
    expect(steps.filter((step) => ["ps", "sleep", "stty"].includes(step))).toEqual(["ps"]);
  });

  test("on NetBSD's read-only root, an adoption writes nothing and a change is refused in the preview", async () => {
    const mounts = ["/etc", "/var"].map((folder) => `root_device on ${folder} type ffs (read-only, local)\n`).join("");
    const host = await openssh({ dialect: "netbsd", files: { "var/run/mounts": mounts } });
    await apply(host.target, { ttyE1: ON });
    expect(existsSync(join(host.tree, "var/db/bsd-ttys"))).toBe(false);
    expect((await preview(host.target, { ttyE1: OFF })).codes).toEqual(["read-only"]);
  });

  test("a new command for the last login is tried at once, or refused while someone is on it", async () => {
    const fast = { tty00: { command: "/usr/libexec/getty std.38400" } };
    const idle = await headless("netbsd", line("tty00"));
    expect((await preview(idle.target, fast)).text).toMatch(/getty restarts on tty00.*swaps the last login/s);
    await apply(idle.target, fast);
    expect(await idle.events()).toEqual(["HUP", "started tty00: /usr/libexec/getty std.38400"]);

    const busy = await headless("netbsd", line("tty00"), { "var/run/logins": "tty00\n" });
    expect((await failure(apply(busy.target, fast))).message).toContain("cannot be tried while the line is in use");
  });

  test("a class that shares its name with a line is not taken for it, and says who gets it when", async () => {
    const files = { "var/run/logins": "ttyE1\n", "var/run/who": "op ttyE1 Dec 20 10:00\n" };
    const host = await openssh({
      dialect: "netbsd",
      ttys: ["console", "ttyE1"].map((name) => line(name).replace("std.9600", "console")).join("") + line("tty01"),
      files,
    });
    const declare = (capabilities) => ({ classes: new Map([["console", { capabilities }]]) });
    const { outcome, situation } = await apply(host.target, {}, declare({ sp: 300 }));
    expect(describeChanges(outcome, situation).slice(-2)).toEqual([
      "  it applies on ttyE1 after the logout",
      "  it applies on console at the next Enter on the prompt, or when getty next starts, as with `restart`",
    ]);
    expect(await host.events()).toEqual([]);

    const restarted = await apply({ ...host.target, restart: true }, {}, declare({ sp: 1200 }));
    expect(restarted.outcome.findings.map(({ code }) => code)).toEqual(["not-restarted"]);
    expect(await host.events()).toEqual(["started console: /usr/libexec/getty console"]);
    const everywhere = {
      classes: new Map([["default", { capabilities: { lo: "/usr/libexec/getty" } }]]),
      owner: "default",
    };
    expect((await failure(apply(host.target, {}, everywhere))).code).toBe("last-login");
  });

  test("neither of two gettys on a terminal starts or stops under someone who is logged in there", async () => {
    for (const [from, to] of [
      ["off", ON],
      ["on", OFF],
    ]) {
      const host = await headless("netbsd", line("console") + line("tty00", from), { "var/run/logins": "console\n" });
      expect((await preview(host.target, { tty00: to })).codes).toContain("active-session");
    }
  });

  test("a restart of the last login's own command is no swap", async () => {
    const host = await headless("freebsd", line("ttyu0"));
    const { text, codes } = await preview(host.target, { ttyu0: { type: "xterm" } });
    expect([text.split("\n").slice(2), codes]).toEqual([["  getty restarts on ttyu0"], []]);
  });

  test("a second resource waits for the first one's getty before the old login counts as replaced", async () => {
    const host = await headless("openbsd", line("tty00") + line("tty01", "off"), { "dev/tty01": "slow" });
    await apply(host.target, { tty01: ON }, { owner: "on" });
    await apply(host.target, { tty00: OFF }, { owner: "off" });
    expect((await preview(host.target, { tty01: OFF })).text).toMatch(/without tty01, no terminal/);
  });

  test("`verify` does not fail a sound line that init throttles once", async () => {
    const host = await openssh({ dialect: "netbsd" });
    const stumbles = "#!/bin/sh\n[ -e /var/run/once ] && read -r _\n: >/var/run/once\n";
    put(host.tree, "usr/libexec/uugetty", stumbles, 0o755);
    await apply({ ...host.target, verify: true }, { tty00: { ...ON, command: "/usr/libexec/uugetty std.9600" } });
    expect((await host.events()).map((event) => event.split(" ")[0])).toEqual(["HUP", "started", "throttled"]);
  });

  test("`verify` passes a dial-in line that waits for its carrier", async () => {
    const host = await openssh({ files: { "dev/ttyu0": "carrier" } });
    await apply({ ...host.target, verify: true }, { ttyu0: ON });
    expect(await hups(host)).toBe(1);
  });

  test("a swap is undone though the connection is lost, if the new getty never gets its terminal", async () => {
    const ttys = line("ttyu0") + line("ttyu1", "off");
    const host = await headless("freebsd", ttys, { "dev/ttyu1": "busy" });
    const proxy = new TcpProxy(host.target.connection.port);
    onTestFinished(() => proxy.close());
    const through = connecting(host, { port: await proxy.listen(), dialErrorLimit: 1 });
    const failing = failure(apply(through, { ttyu0: OFF, ttyu1: ON }));
    await vi.waitFor(() => expect(host.read()).not.toBe(ttys), 60_000);
    proxy.close();
    expect((await failing).message).toContain("The host checks the change by itself");

    await vi.waitFor(() => expect([host.read(), debris(host)]).toEqual([ttys, []]), 120_000);
    expect((await host.events()).slice(-3)).toEqual(["HUP", "stopped ttyu1", `started ttyu0: ${GETTY.command}`]);
    expect(existsSync(join(host.tree, "var/db/bsd-ttys/etc/ttys/record.json"))).toBe(false);
  });

  test("while /etc/rc runs, `verify` keeps a change that it cannot judge, and the last login cannot be swapped", async () => {
    const rc = "while [ -e /etc/rc ]; do /bin/sleep 0.2; done\n";
    const host = await headless("freebsd", line("ttyu0") + line("ttyu1", "off"), { "etc/rc": rc });
    const { text, codes } = await preview(host.target, { ttyu0: OFF, ttyu1: ON });
    expect([codes, text]).toEqual([["last-login"], expect.stringContaining("once /etc/rc has finished, getty starts")]);

    const { outcome } = await apply({ ...host.target, verify: true }, { ttyu1: ON });
    expect([outcome.findings.map(({ code }) => code), host.read()]).toEqual([
      ["not-verified"],
      line("ttyu0") + line("ttyu1"),
    ]);
  });
});
