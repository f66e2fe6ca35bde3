import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { put } from "../../tools/hosts/tree";
import { run } from "../../tools/run";
import { inventoryOf } from "../support/cli";
import { openssh, scratch } from "../support/hosts";
import { needing } from "../support/needs";
import { TestProject } from "../support/pulumi";
import { aliasHosts, encryptedCopy, newKey, refusalsIn, throughSsh } from "../support/ssh";

needing("engine", "openssh")("`pulumi up` in a terminal", () => {
  test("ends with a message for each ProxyCommand that prompts, and tries a refused login once in all", async () => {
    const project = new TestProject().useRootProgram();
    const [jump, refusing, sound] = await Promise.all([openssh(), openssh(), openssh()]);
    put(refusing.tree, "etc/ssh/authorized_keys", (await newKey()).public);
    const locked = throughSsh(jump, `-i ${await encryptedCopy(jump.target.connection.privateKeyPath, "open sesame")}`);
    aliasHosts(
      join(project.home, ".ssh"),
      { locked: jump, asking: jump, refusing, sound },
      { locked: `ProxyCommand ${locked}`, asking: "ProxyCommand sh -c 'read -r code </dev/tty'" },
    );
    const one = { ttyv3: { comment: "managed" } };
    const many = Object.fromEntries(Array.from({ length: 24 }, (_, index) => [`line${index}`, { absent: true }]));
    const hosts = {
      locked: { ttys: one },
      asking: { ttys: one, connection: { transport: "openssh" } },
      refusing: { ttys: many },
      sound: { ttys: one },
    };
    await project.write("inventory.yaml", inventoryOf(hosts, { resources: "per-line" })).init();

    // script(1) gives the command a terminal of its own, and its input stays open, as a user's would.
    const temporary = scratch();
    const command = "stty cols 400 rows 200; pulumi up --yes --continue-on-error --color never";
    const { status, output } = await run("script", ["-qec", command, "/dev/null"], {
      cwd: project.folder,
      env: { ...project.env, SHELL: "/bin/sh", TERM: "vt100", TMPDIR: temporary },
      stdio: "pipe",
      timeout: 240_000,
    });
    expect(status, output).toBeGreaterThan(0);
    expect(output).toMatch(/error: .*locked: its ProxyCommand wants to ask a question \(Enter passphrase for key/);
    expect(output).toMatch(/error: .*asking: its ProxyCommand wants to ask a question .*\/dev\/tty/);
    expect(output).toMatch(/error: .*refusing: the login as root was refused/);
    expect([refusalsIn(refusing), refusing.traffic().connections]).toEqual([1, 1]);
    expect(sound.read()).toContain("# managed");
    await vi.waitFor(
      () => expect(readdirSync(temporary).filter((name) => name.includes("bsd-ttys"))).toEqual([]),
      60_000,
    );
  });
});
