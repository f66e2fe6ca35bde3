import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { UP } from "../../tools/engine/project";
import { cli, inventoryOf } from "../support/cli";
import { sandbox, watch } from "../support/hosts";
import { needing } from "../support/needs";
import { TestProject } from "../support/pulumi";

const MOVING = { BSD_TTYS_ALLOW: "other-stack" };

needing("engine")("one owner", () => {
  test("lines move from `apply` to a stack and back, with no write to either file", async () => {
    const host = await sandbox();
    const gettytab = join(host.root, "etc/gettytab");
    const original = [host.read(), readFileSync(gettytab, "latin1")];
    const ttys = { ttyv0: { type: "vt220" }, "ttyv[12]": { comment: "spare" }, ttyv8: { absent: true } };
    const gw = { ...host.target, ttys, unmanaged: "off", gettytab: { fast: { sp: 115200 } } };
    const project = await new TestProject().useRootProgram().write("inventory.yaml", inventoryOf({ gw })).init();
    const run = async (args, env = {}) =>
      (await cli(args, { cwd: project.folder, env: { ...project.env, ...env } })).status;
    const owners = async () =>
      JSON.parse((await cli(["status", "--format", "json"], { cwd: project.folder })).stdout).hosts[0].owners;

    expect(await run(["apply", "--yes"])).toBe(0);
    const [untouched, { mtimeMs }] = [await watch(host), statSync(gettytab)];
    expect(await project.fails(UP)).toContain("is managed by `bsd-ttys apply`");
    await project.ok(UP, MOVING);
    expect([await owners(), await run(["diff"]), await run(["apply", "--yes"])]).toEqual([
      [expect.stringMatching(/\/test$/)],
      0,
      2,
    ]);

    expect(await run(["apply", "--yes"], MOVING)).toBe(0);
    await project.destroy();
    await untouched();
    expect([await owners(), statSync(gettytab).mtimeMs]).toEqual([["apply"], mtimeMs]);
    expect([await run(["destroy", "--yes"]), host.read(), readFileSync(gettytab, "latin1")]).toEqual([0, ...original]);
  });

  test("`unmanaged` keeps the line of a removed entry off, here on this machine's own tree", async () => {
    const host = await sandbox({ init: false });
    const target = { connection: { transport: "local" }, root: host.root, dialect: "freebsd" };
    const file = 'new TtysFile("rest", { ...target, entries: { ttyv0: {} }, unmanaged: "off" });';
    const entry = 'new TtysEntry("held", { ...target, name: "ttyv1", status: "off" });';
    const [original, project] = [host.read(), await new TestProject().program({ target }, file + entry).init()];
    await project.up();
    const untouched = await watch(host);
    await project.program({ target }, file).up();
    await untouched();
    await project.destroy();
    expect([host.read(), host.server.counts.connections]).toEqual([original, 0]);
  });

  test("a secret that only a transform adds is one in state, and a host's text is no colour", async () => {
    const [host, failing] = await Promise.all([sandbox({ init: false }), sandbox({ init: false })]);
    const body = `
      const adding = (more) => ({ props, opts }) => props.connection && { props: { ...props, ...more }, opts };
      const comment = pulumi.secret("swordfish");
      new TtysEntry("a", { ...target, name: "ttyv1" }, { transformations: [adding({ comment })] });
      const parent = new pulumi.ComponentResource("test:index:Site", "site", {}, { transforms: [adding({ comment })] });
      new TtysEntry("b", { ...target, name: "ttyv2" }, { parent });
      new TtysFile("c", { ...target, entries: {} }, { transforms: [adding({ entries: { "ttyv[3]": { comment } } })] });
      const withPassword = adding({ connection: { ...target.connection, password: "swordfish" } });
      new TtysEntry("p", { ...target, name: "ttyv8" }, { transformations: [withPassword] });
      exports.plain = new TtysEntry("d", { ...target, name: "ttyv0", comment: "public" }).line;
      new TtysEntry("e", { ...failing, name: "ttyv0", comment: "x", reload: "echo '<''{%nonsense%}> <''{%fg 1%}>'; false" });`;
    const project = await new TestProject().program({ target: host.target, failing: failing.target }, body).init();
    const output = await project.fails([...UP, "--continue-on-error"]);
    expect(output).toContain("the reload failed (<{\\x25nonsense%}> <{\\x25fg 1%}>)");
    expect([host.read().match(/swordfish/g).length, output.includes("panic")]).toEqual([3, false]);
    const state = await project.exported();
    expect([state.includes("swordfish"), state.includes("# public")]).toEqual([false, true]);
  });
});
