import { mkdirSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, inject, onTestFinished, test } from "vitest";
import { planForReview } from "../../provider/plan/planner";
import { PATIENCE } from "../../provider/ssh/dial";
import { TcpProxy } from "../../tools/hosts/proxy";
import { put, sampleTtys } from "../../tools/hosts/tree";
import { succeed } from "../../tools/run";
import { rig } from "../support/faults";
import { apply, applyThrough, client, connecting, debris, failure, hups, openssh, stateFolder } from "../support/hosts";
import { needing } from "../support/needs";
import { request } from "../support/planning";

const CHANGE = { tty00: { status: "on", local: true } };
const changed = (original) => original.replace("off secure\t# rear", "on secure local\t# rear");
/** Only a lost connection looks different through the other transport. */
const IS_FIRST_RUN = inject("transport") === "auto";
const STARTED = "started tty00: /usr/libexec/getty std.9600";

/**
 * A rerun, as a new resource, must leave the change applied in full, and a delete must then undo it.
 * No fault strikes these, so they all share the connection of `reruns`.
 */
async function converges(reruns, host, original, when) {
  expect([original, changed(original)].includes(host.read()), `the file is whole ${when}`).toBe(true);
  await applyThrough(reruns, host.target, CHANGE, { owner: "rerun" });
  expect(host.read() === changed(original), `the file is changed ${when}`).toBe(true);
  expect(await host.events(), when).toContain(STARTED);
  expect(readFileSync(join(host.tree, "var/run/ttyflags.log"), "utf8"), when).toContain("local");

  await applyThrough(reruns, host.target, {}, { owner: "rerun" });
  expect(host.read() === original, `the file is given back ${when}`).toBe(true);
  expect(debris(host), when).toEqual([]);
  await host.events();
  rmSync(join(host.tree, "var/run/ttyflags.log"));
}

needing("openssh")("faults", () => {
  test.each([...(IS_FIRST_RUN ? [["kill", "dash"]] : []), ["cut", "mksh"]])(
    "%s at every step, under %s",
    async (fault, sh) => {
      const host = await openssh({ dialect: "netbsd", sh, loginShell: "dash" });
      const [original, faults, struck, reruns] = [host.read(), rig(host), [], client(60_000)];
      for (let step = 1; struck.length === step - 1; step++) {
        faults.arm(fault, step);
        await apply(host.target, CHANGE).catch((error) => expect(error.name).toBe("TtysError"));
        const at = faults.disarm();
        if (at) struck.push(at);
        await converges(reruns, host, original, `after ${fault} at step ${step}: ${at}`);
      }
      for (const step of [
        /^dd if=/,
        /^cat$/,
        /^cp -p/,
        /pending\.json$/,
        /^mv .* \/etc\/ttys$/,
        /^ttyflags/,
        /record\.json$/,
        /^rm/,
      ]) {
        expect(struck).toContainEqual(expect.stringMatching(step));
      }
    },
  );

  test("a connection that is cut partway through the upload", async () => {
    const original = sampleTtys("netbsd") + "# padding\n".repeat(20_000);
    const host = await openssh({ dialect: "netbsd", ttys: original, loginShell: "dash" });
    const proxy = new TcpProxy(host.target.connection.port);
    onTestFinished(() => proxy.close());
    const through = connecting(host, { port: await proxy.listen(), dialErrorLimit: 1 });
    const [codes, reruns] = [new Set(), client(60_000)];
    for (const bytes of [500, 5000, 14_000, 20_000, 60_000, 120_000, 200_000]) {
      proxy.cutAfterBytes = bytes;
      codes.add((await failure(apply(through, CHANGE))).code);
      expect(host.read() === original).toBe(true);
      await converges(reruns, host, original, `after ${bytes} bytes`);
    }
    expect([...codes]).toEqual(["unreachable", "interrupted"]);
  });

  if (!IS_FIRST_RUN) return;

  test("an edit by hand at any step but the rename itself is kept", async () => {
    const host = await openssh({ dialect: "netbsd", loginShell: "dash" });
    const [original, faults, lost] = [host.read(), rig(host), []];
    for (let step = 1; ; step++) {
      faults.arm("edit", step);
      await apply(host.target, CHANGE);
      const at = faults.disarm();
      if (!at) break;
      await apply(host.target, {});
      if (host.read() !== `${original}# by hand\n`) lost.push(at.replace(/\d+/, "PID"));
      put(host.tree, "etc/ttys", original);
    }
    // No system call renames only if the old file is unchanged, so this one moment cannot be closed.
    expect(lost).toEqual(["mv -f /etc/ttys.bsd-ttys.PID /etc/ttys"]);
  });

  test("a disk that fills at each point of the write", async () => {
    const host = await openssh({ dialect: "netbsd", loginShell: "dash" });
    const original = host.read();
    const inside = async (script) => (await succeed(host.enter("/bin/sh", "-c", script))).stdout;
    await inside("mount -t tmpfs -o size=64k tmpfs /var/db && cp /etc/ttys /var/db/ttys");
    rmSync(host.file);
    symlinkSync("/var/db/ttys", host.file);
    const review = async () => {
      const situation = await client().read(host.target, request(CHANGE), PATIENCE.commandLine);
      return planForReview(situation, [request(CHANGE)]).outcomes[0].findings.map(({ code }) => code);
    };

    let refusals = 0;
    for (; ; refusals++) {
      await inside(`rm -f /var/db/filler; head -c ${(15 - refusals) * 4096} /dev/zero >/var/db/filler`);
      expect(await review()).toEqual(refusals === 0 ? ["low-space"] : []);
      const error = await apply(host.target, CHANGE).then(
        () => undefined,
        (thrown) => thrown,
      );
      if (!error) break;
      expect(error.message).toMatch(/is unchanged\. \[disk-full\].*Free some space/);
      expect(await inside("cat /etc/ttys")).toBe(original);
      expect(await inside("find /var/db -type f ! -name filler")).toBe("/var/db/ttys\n");
      expect(await hups(host)).toBe(0);
    }
    expect(refusals).toBeGreaterThan(3);
    expect(await inside("cat /etc/ttys")).toBe(changed(original));
    expect(await host.events()).toEqual(["HUP", STARTED]);
  });

  test("a lock whose process id now belongs to another program clears itself", async () => {
    const host = await openssh({ dialect: "netbsd" });
    mkdirSync(stateFolder(host), { recursive: true });
    put(stateFolder(host), "run.1/lock", "");
    await apply(host.target, CHANGE);
    expect(debris(host)).toEqual([]);
  });
});
