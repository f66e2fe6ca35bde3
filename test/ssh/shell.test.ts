import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { PATIENCE } from "../../provider/ssh/dial";
import { Pool } from "../../provider/ssh/pool";
import { failure, openssh } from "../support/hosts";
import { needing } from "../support/needs";

async function shellOn(options?) {
  const host = await openssh(options);
  const pool = new Pool(60_000);
  onTestFinished(() => pool.close());
  const run = (script, input = "") =>
    pool.use(host.target.connection, PATIENCE.write, false, (shell) =>
      shell.run(script, Buffer.from(input, "latin1"), 60),
    );
  return { host, run };
}

needing("openssh")("the shell that stays open", () => {
  test.each(["dash", "mksh"])("under %s, each script is a process of its own with an input of its own", async (sh) => {
    const { host, run } = await shellOn({ sh });
    const bytes = String.fromCharCode(...Array(256).keys()).repeat(200);
    expect(await run("cat; echo 'it is' over >&2", bytes)).toEqual({ stdout: bytes, stderr: "it is over" });

    const unread = `'; : >/var/ran\n: >/var/ran\n$(: >/var/ran)\\\n`.repeat(5000);
    expect(await run("left=over; cd /var; exit 3", unread)).toEqual({ stdout: "", stderr: "" });
    expect(existsSync(join(host.tree, "var/ran"))).toBe(false);

    const identify = 'echo "$$ $left$s"; ps -ww -p $$ -o command=';
    const [first, second] = [await run(identify), await run(identify)];
    expect(first.stdout).toMatch(/^\d+ \n.* bsd-ttys\n$/);
    expect(second.stdout).not.toBe(first.stdout);
    expect(host.traffic()).toMatchObject({ connections: 1, commands: 1 });
  });

  test("when it dies, the script fails as lost and the next one logs in again", async () => {
    const { host, run } = await shellOn();
    const { stdout: shell } = await run("ps -o pid= -o command= -A | awk '$3 == \"-s\" { print $1 }'");
    expect(await failure(run('read -r pid; kill -s KILL "$pid"', shell))).toMatchObject({
      code: "unreachable",
      reason: "lost",
    });
    expect((await run("echo again")).stdout).toBe("again\n");
    expect(host.traffic().connections).toBe(2);
  });

  test.each([
    ["no-session", { sshdConfig: ["MaxSessions 0"] }],
    ["too-much-output", { files: { "home/root/.cshrc": "cat /dev/zero\n" } }],
  ])("one that cannot start fails with %s", async (code, options) => {
    const { run } = await shellOn(options);
    expect((await failure(run("echo"))).code).toBe(code);
  });
});
