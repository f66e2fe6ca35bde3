import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { TtysDocument } from "../../provider/format";
import { put, sampleTtys } from "../../tools/hosts/tree";
import { apply, openssh } from "../support/hosts";
import { needing } from "../support/needs";

/** Each would leave the file /var/run/ran if a shell took it for its own text. */
const RUNS = ["$(:>/var/run/ran)", "`:>/var/run/ran`", "';:>/var/run/ran;'", '";:>/var/run/ran;"', "&:>/var/run/ran&"];
/** As a key this is a pattern, unless the file has a line of that very name. */
const GLOB = "*?[a-z]";
const AWKWARD = [...RUNS, "!!!$", "%s%b%n", "\\n\\c\\\\", "a\\", GLOB, "-rf", "$HOME#x", "é'\""];

const ran = (host) => readdirSync(join(host.tree, "var/run")).includes("ran");

needing("openssh")("text stays text", () => {
  describe.each([
    ["freebsd", "dash", "group", undefined],
    ["netbsd", "mksh", "class", "doas"],
    ["dragonfly", "mksh", "group", "sudo"],
  ])("on %s under tcsh and %s", (dialect, sh, setting, become) => {
    const start = async () => {
      const host = await openssh({ dialect, sh, ttys: `${sampleTtys(dialect)}x/${GLOB} none vt off\n` });
      const connection = { ...host.target.connection, ...(become && { user: "admin", become }) };
      return [host, { connection, allow: ["missing-program", "relative-program"] }];
    };

    test("in every field", async () => {
      const [host, target] = await start();
      const original = host.read();
      const fieldsOf = (value) => ({
        command: `/${value} ${value}`,
        type: value,
        window: `/${value}`,
        [setting]: value,
        comment: value,
      });
      const entries = Object.fromEntries(AWKWARD.map((value) => [`x/${value}`, { ...fieldsOf(value), status: "on" }]));
      await apply(target, entries);
      const written = new TtysDocument(readFileSync(host.file), dialect);
      for (const [name, fields] of Object.entries(entries)) expect(written.get(name)).toMatchObject(fields);
      // A second run finds the same text in the file, and probes the programs that it names.
      await apply(target, {});
      expect([host.read(), ran(host)]).toEqual([original, false]);
    });

    test("in `root` and `path`", async () => {
      const [host, target] = await start();
      for (const value of AWKWARD) {
        const [root, path] = [`/var/j ${value}`, `/etc/ ${value}=x `];
        put(host.tree, root + path, "a c vt off\n");
        await apply({ ...target, root, path }, { a: { secure: true } });
        expect(readFileSync(join(host.tree, root + path), "utf8")).toBe("a c vt off secure\n");
      }
      await expect(apply({ ...target, path: "/etc/ttys\n:>/var/run/ran" }, {})).rejects.toThrow("newline");
      expect(ran(host)).toBe(false);
    });
  });

  test("in the names that ttyflags gets", async () => {
    const host = await openssh({ dialect: "openbsd", ttys: `${GLOB} none vt off\n` });
    put(host.tree, "bin/ttyflags", '#!/bin/sh\nprintf "%s\\n" "$2" >>/var/run/names\n');
    const names = AWKWARD.filter((name) => !name.startsWith("-"));
    await apply(
      host.target,
      Object.fromEntries(names.map((name) => [name, { command: "none", type: "vt", local: true }])),
    );
    expect(readFileSync(join(host.tree, "var/run/names"), "utf8").trimEnd().split("\n").sort()).toEqual(names.sort());
    expect(ran(host)).toBe(false);
  });

  test("and the trap itself works", async () => {
    const host = await openssh();
    await apply({ ...host.target, reload: `true ${RUNS[0]}` }, { ttyv3: { status: "off" } });
    expect(ran(host)).toBe(true);
  });
});
