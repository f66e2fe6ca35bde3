import { expect, test } from "vitest";
import { UP } from "../../tools/engine/project";
import { consoleFile } from "../../tools/hosts/stand-ins";
import { openssh } from "../support/hosts";
import { needing } from "../support/needs";
import { GETTY } from "../support/planning";
import { TestProject } from "../support/pulumi";

const line = (name, status) => `${name} "${GETTY.command}" vt100 ${status}\n`;

/** A headless host whose only login is on `from`, and whose inventory moves it to `to`, the old line first. */
async function moving(dialect, console, from, to, port) {
  const files = Object.fromEntries([consoleFile(dialect, console), [`dev/${to}`, port]]);
  const host = await openssh({ dialect, ttys: line(from, "on") + line(to, "off"), files, loginShell: "dash" });
  const declared = { ...host.target, ttys: { [from]: { status: "off" }, [to]: { status: "on" } } };
  return { host, declared, original: host.read(), moved: line(from, "off") + line(to, "on") };
}

needing("engine", "openssh")("a per-line fleet", () => {
  test("swaps each host's last login on the first run, and keeps it where the new one does not come up", async () => {
    const hosts = {
      alias: await moving("netbsd", "tty00", "console", "tty00", "slow"),
      port: await moving("openbsd", "tty00", "tty00", "tty01", "slow"),
      busy: await moving("freebsd", "ttyu0", "ttyu0", "ttyu1", "busy"),
    };
    const { alias, port, busy } = hosts;
    const inventory = {
      version: 1,
      hosts: Object.fromEntries(Object.entries(hosts).map(([name, each]) => [name, each.declared])),
    };
    const project = await new TestProject().program({ inventory }, 'new TtysFleet("fleet", { inventory });').init();

    const output = await project.fails([...UP, "--continue-on-error"]);
    expect(output).toMatch(/busy: .*(no login came up on ttyu1|Not counted: ttyu1)/);
    expect(output).not.toContain("same-terminal");
    expect([alias.host.read(), port.host.read()]).toEqual([alias.moved, port.moved]);
    expect(busy.host.read()).toContain(line("ttyu0", "on"));

    await project.destroy();
    for (const { host, original } of Object.values(hosts)) expect(host.read()).toBe(original);
  });
});
