import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import * as pulumi from "@pulumi/pulumi";
import { expect, test, vi } from "vitest";
import { apply, openssh, scratch } from "../support/hosts";
import { needing } from "../support/needs";
import { aliasHosts } from "../support/ssh";

/** The inputs of the example's two resources, in the order in which Pulumi would create them. */
async function declared(system) {
  const made = [];
  await pulumi.runtime.setMocks({
    newResource: ({ type, inputs }) => ({ id: String(made.push({ type, inputs })), state: inputs }),
    call: ({ inputs }) => inputs,
  });
  pulumi.runtime.setAllConfig({
    "project:system": system,
    "project:host": "192.0.2.10",
    "project:hostKey": "ssh-ed25519 AAAA",
  });
  vi.resetModules();
  await import("../../examples/serial-console/index");
  await vi.waitFor(() => expect(made).toHaveLength(2), 30_000);
  expect(made.map(({ type }) => type)).toEqual([expect.stringContaining("TtysFile"), "command:remote:Command"]);
  return made.map(({ inputs }) => inputs);
}

needing("openssh")("the serial console example", () => {
  test.each([
    [
      "freebsd",
      "/boot/loader.conf",
      'zfs_load="YES"\n',
      '\nconsole="comconsole,vidconsole"\n',
      ["started ttyu0: /usr/libexec/getty 3wire.115200"],
    ],
    [
      "netbsd",
      "/boot.cfg",
      "timeout=5\n",
      "\nconsdev=com0\n",
      ["started tty00: /usr/libexec/getty std.9600", "stopped constty"],
    ],
    [
      "openbsd",
      "/etc/boot.conf",
      undefined,
      "\nstty com0 115200\nset tty com0\n",
      ["started tty00: /usr/libexec/getty std.115200"],
    ],
  ])("sets and restores the login and the loader on %s", async (dialect, path, before, setting, events) => {
    const [{ entries, verify }, loader] = await declared(dialect);
    // Only a stand-in's own folders are private, so the loader's file moves under its /etc.
    const moved = join("/etc/loader", path);
    const host = await openssh({
      dialect,
      files: { [join(dirname(moved), "other")]: "", ...(before && { [moved]: before }) },
    });
    const [file, original] = [join(host.tree, moved), host.read()];
    const config = join(aliasHosts(scratch(), { host }), "config");
    const remotely = async (command) => {
      expect(command).toContain(`sh -s ${path}`);
      const ssh = spawn("ssh", ["-F", config, "-o", "BatchMode=yes", "host", command.replace(path, moved)], {
        stdio: ["pipe", "ignore", "inherit"],
      });
      ssh.stdin.end(loader.stdin);
      expect((await once(ssh, "exit"))[0]).toBe(0);
      return existsSync(file) ? readFileSync(file, "utf8") : undefined;
    };

    await apply({ ...host.target, verify }, entries);
    expect((await host.events()).sort()).toEqual(["HUP", ...events]);
    const written = await remotely(loader.create);
    expect([written.startsWith(before ?? "#"), written.includes(setting)]).toEqual([true, true]);
    expect(await remotely(loader.create)).toBe(written);

    expect(await remotely(loader.delete)).toBe(before);
    expect(readdirSync(dirname(file))).toHaveLength(before ? 2 : 1);
    await apply(host.target, {});
    expect(host.read()).toBe(original);
  });
});
