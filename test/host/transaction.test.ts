import { execFileSync } from "node:child_process";
import { lstatSync, readFileSync, renameSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { cksum } from "../../provider/host/cksum";
import { put } from "../../tools/hosts/tree";
import { apply, backups, debris, hups, openssh, sandbox, scratch, stateFolder, watch } from "../support/hosts";
import { needing } from "../support/needs";

const OFF = { ttyv3: { status: "off" } };

test.each([0, 1, 255, 256, 70_000])("cksum of %i bytes is that of cksum(1)", (size) => {
  const input = Buffer.from(Array.from({ length: size }, (_, index) => (index * 131) % 256));
  expect(cksum(input)).toBe(execFileSync("cksum", { input }).toString().trim().split(/\s+/).join(" "));
});

describe("on a sandbox host", () => {
  test("adopting a line that matches writes only the record", async () => {
    const host = await sandbox();
    const untouched = await watch(host);
    await apply(host.target, { ttyv3: { status: "on" } });
    await untouched();
    expect(JSON.parse(readFileSync(join(stateFolder(host), "record.json"), "utf8"))).toMatchObject({
      version: 1,
      claims: [{ name: "ttyv3" }],
    });
  });

  test("backups are the last five versions, newest first", async () => {
    const host = await sandbox();
    for (let version = 1; version <= 7; version++) await apply(host.target, { ttyv3: { comment: `v${version}` } });
    const comments = backups(host).map(
      (name) => /# (v\d)/.exec(readFileSync(join(stateFolder(host), name), "utf8"))[1],
    );
    expect(comments).toEqual(["v6", "v5", "v4", "v3", "v2"]);
    expect(debris(host)).toEqual([]);
  });

  test.each(["/conf/ttys", "../conf/ttys", "../../../../../../conf/ttys"])(
    "a link to %s is written through, inside the root",
    async (link) => {
      const host = await sandbox();
      put(host.root, "conf/keep", "");
      renameSync(host.file, join(host.root, "conf/ttys"));
      symlinkSync(link, host.file);
      await apply({ ...host.target, reload: false }, OFF);
      expect(lstatSync(host.file).isSymbolicLink()).toBe(true);
      expect(readFileSync(join(host.root, "conf/ttys"), "utf8")).toMatch(/^ttyv3.*off/m);
    },
  );

  test("a link to a file outside the root does not reach it", async () => {
    const host = await sandbox();
    const [outside, original] = [join(scratch(), "ttys"), host.read()];
    writeFileSync(outside, original);
    rmSync(host.file);
    symlinkSync(outside, host.file);
    await expect(apply(host.target, OFF)).rejects.toThrow("does not exist");
    expect(readFileSync(outside, "utf8")).toBe(original);
  });

  test.each([
    ["does not exist", (host) => rmSync(host.file)],
    ["UTF-16", (host) => writeFileSync(host.file, "\ufeffa b c", "utf16le")],
    ["over 1 MiB", (host) => writeFileSync(host.file, Buffer.alloc(3_000_000, "#"))],
    ["lines 1 and 2 have this name", (host) => writeFileSync(host.file, "ttyv3 c vt on\nttyv3 c vt on\n")],
    ["Upgrade pulumi-bsd-ttys", (host) => put(stateFolder(host), "record.json", '{"version":99}')],
  ])("it stops with: %s", async (message, prepare) => {
    const host = await sandbox();
    prepare(host);
    await expect(apply(host.target, OFF)).rejects.toThrow(message);
    expect(await hups(host)).toBe(0);
  });
});

needing("openssh")("on an OpenSSH host", () => {
  test.each(["freebsd-legacy", "freebsd", "netbsd", "openbsd", "dragonfly"])(
    "the dialect %s comes from uname",
    async (dialect) => {
      const host = await openssh({ dialect, ttys: "a c vt off\n" });
      expect((await apply(host.target, { a: {} })).situation.dialect).toBe(dialect);
    },
  );

  test("a system that is no BSD needs a dialect", async () => {
    const host = await openssh({ files: { "var/run/uname": "Linux 6.1 x86_64\n" } });
    await expect(apply(host.target, OFF)).rejects.toThrow(/runs Linux, which is not a BSD.*set `dialect`/);
  });

  test("NetBSD's file for its machine comes before /etc/ttys, unless a path is given", async () => {
    const host = await openssh({ dialect: "netbsd", files: { "etc/ttys.amd64": "a c vt off\n" } });
    expect((await apply(host.target, { a: { secure: true } })).situation.path).toBe("/etc/ttys.amd64");
    expect(await hups(host)).toBe(1);
    expect((await apply({ ...host.target, path: "/etc/ttys" }, { tty00: {} })).situation.path).toBe("/etc/ttys");
  });

  test.each([{ root: "/var/jail" }, { path: "/var/jail/etc/ttys" }, { reload: false }])(
    "%j sends no HUP",
    async (options) => {
      const host = await openssh({ files: { "var/jail/etc/ttys": "ttyv3 c vt off\n" } });
      expect((await apply({ ...host.target, ...options }, { ttyv3: { comment: "x" } })).outcome.changes).toHaveLength(
        1,
      );
      expect(await hups(host)).toBe(0);
    },
  );
});
