// What a transaction asks of its connection. This file runs on both transports.
import { chmodSync, chownSync, statSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { ADMIN_UID } from "../../tools/hosts/openssh-tree";
import { apply, backups, client, debris, failure, hups, openssh, sandbox, watch } from "../support/hosts";
import { needing } from "../support/needs";
import { GETTY, request } from "../support/planning";

const OFF = { ttyv3: { status: "off" } };

describe("on a sandbox host", () => {
  test("a change takes one connection, two commands, one write and one HUP; no change takes none of the last two", async () => {
    const host = await sandbox();
    await apply(host.target, { ...OFF, ttyu1: { ...GETTY, status: "on" } });
    expect(host.server.counts).toEqual({ connections: 1, commands: 2 });
    expect(backups(host)).toHaveLength(1);
    expect(await host.events()).toEqual(["HUP", "stopped ttyv3", "started ttyu1: /usr/libexec/getty std.9600"]);

    const untouched = await watch(host);
    await apply(host.target, { ...OFF, ttyu1: { ...GETTY, status: "on" } });
    await untouched();
    expect(host.server.counts).toEqual({ connections: 2, commands: 3 });
  });

  test("lines that arrive together share all of that, and a bad one fails alone", async () => {
    const host = await sandbox();
    const hosts = client();
    const declared = { ttyv1: { status: "off" }, ttyv2: { local: true }, ttyv3: { command: "/missing" }, ttyu1: GETTY };
    const results = await Promise.all(
      Object.entries(declared).map(([name, fields]) =>
        hosts.apply(host.target, request({ [name]: fields }, { owner: name })),
      ),
    );
    expect(results.map(({ outcome }) => outcome.error?.code)).toEqual([
      undefined,
      "unsupported-word",
      "missing-program",
      undefined,
    ]);
    expect(host.server.counts).toEqual({ connections: 1, commands: 2 });
    expect(await host.events()).toEqual(["HUP", "stopped ttyv1"]);
    expect(host.read()).toMatch(/^ttyu1/m);
  });

  test("every byte survives the journey, up to the largest file", async () => {
    const bytes = Buffer.from(
      Array.from({ length: 255 }, (_, index) => index + 1).filter((byte) => byte !== 10),
    ).toString("latin1");
    const padding = `#${bytes}\r\n`.repeat(4000);
    const host = await sandbox({ ttys: Buffer.from(`a c vt off\r\n${padding}# end`, "latin1") });
    await apply(host.target, { a: { secure: true } });
    expect(host.read() === `a c vt off secure\r\n${padding}# end`).toBe(true);
  });

  test("a reload that fails is owed until it is delivered", async () => {
    const host = await sandbox();
    const error = await failure(apply({ ...host.target, reload: "echo no init here; false" }, OFF));
    expect(error.message).toMatch(/is written, but the reload failed \(no init here\)/);
    await apply(host.target, OFF);
    expect(await host.events()).toEqual(["HUP", "stopped ttyv3"]);
    await apply(host.target, OFF);
    expect(await hups(host)).toBe(0);
  });
});

needing("openssh")("on an OpenSSH host", () => {
  test.each([
    ["tcsh", "dash"],
    ["tcsh", "mksh"],
    ["dash", "mksh"],
  ])("with %s as login shell, %s as sh and start-up files that print, PID 1 gets HUP", async (loginShell, sh) => {
    const noise = "echo Welcome; echo -n status; echo ok >/dev/fd/2\n";
    const host = await openssh({
      loginShell,
      sh,
      files: { "home/root/.cshrc": noise, "home/root/.ssh/rc": "echo motd\n" },
    });
    chownSync(host.file, ADMIN_UID, ADMIN_UID);
    chmodSync(host.file, 0o640);
    await apply(host.target, OFF);
    expect(await host.events()).toEqual(["HUP", "stopped ttyv3"]);
    expect(statSync(host.file)).toMatchObject({ uid: ADMIN_UID, gid: ADMIN_UID, mode: 0o100640 });
    expect(host.traffic()).toMatchObject({ connections: 1, commands: 1 });
    expect(backups(host)).toHaveLength(1);
    expect(debris(host)).toEqual([]);
  });
});
