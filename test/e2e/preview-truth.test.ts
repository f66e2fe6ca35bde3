import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { UP } from "../../tools/engine/project";
import { TcpProxy } from "../../tools/hosts/proxy";
import { put } from "../../tools/hosts/tree";
import { run, succeed } from "../../tools/run";
import { connecting, editByHand, sandbox, stateFolder } from "../support/hosts";
import { needing } from "../support/needs";
import { TestProject } from "../support/pulumi";
import { foretold, namesUnder, sectionsIn, sortedLines } from "../support/report";

const fileOf = (names) => names.map((name) => `${name} "/usr/libexec/getty Pc" xterm on secure\n`).join("");
const at = (host) => (place) => place.includes(host.root);
const urn = (name) => `urn:pulumi:test::test::pulumi-nodejs:dynamic/bsd-ttys:TtysEntry::${name}`;

/** Previews and then updates with the same flags, and checks that each host became what the preview said. */
async function previewThenUp(project, hosts, ...flags) {
  const before = hosts.map((host) => host.read());
  const output = await project.ok(["preview", ...flags]);
  await project.up(...flags);
  for (const [index, host] of hosts.entries())
    expect(sortedLines(host.read()), output).toEqual(foretold(output, before[index], at(host)));
  return output;
}

needing("engine")("the preview says what `up` then does", () => {
  test("under transforms and resource options, after edits of state, and with a record or a host gone", async () => {
    const names = `login transformation transform stackTransform ignored removedByHand retained retainedByTransform
      deletedWith stateDeleted stateRenamed aliased renamed removed replaced deletedFirst secret moved`.split(/\s+/);
    const start = (lines) => sandbox({ ttys: fileOf(lines), init: false });
    const hosts = await Promise.all([names, ["login", "kept", "dropped"], ["login", "last"]].map(start));
    const [host, forgetful, leaving] = hosts;
    const body = `
      const [target, forgetful, leaving] = targets;
      const line = (name, fields, options, resource = name) => new TtysEntry(resource, { ...target, name, ...fields }, options);
      const setting = (values) => ({ props, opts }) => ({ props: later ? { ...props, ...values } : props, opts });
      pulumi.runtime.registerResourceTransform((args) => (args.name === "stackTransform" ? setting({ secure: false })(args) : undefined));
      line("transformation", {}, { transformations: [setting({ status: "off" })] });
      line("transform", {}, { transforms: [setting({ type: "vt100" })] });
      line("stackTransform", {});
      line("secret", {}, { transformations: [setting({ secure: pulumi.secret(true) })] });
      line("ignored", { status: "off" }, { ignoreChanges: ["status"] });
      line("removedByHand", { status: "off" }, { ignoreChanges: ["*"] });
      line("aliased", { status: "off" }, { aliases: later ? [{ name: "old" }] : [] }, later ? "new" : "old");
      line("renamed", { status: "off" }, {}, later ? "second" : "first");
      line("stateRenamed", { status: "off" }, {}, later ? "after" : "before");
      line("moved", { status: "off", connection: { ...target.connection, host: later ? "localhost" : "127.0.0.1" } });
      line("replaced", { status: "off" }, { replacementTrigger: later });
      line("deletedFirst", { status: "off" }, { replacementTrigger: later, deleteBeforeReplace: true });
      new TtysFile("file", { ...forgetful, entries: { kept: {}, ...(!later && { dropped: { status: "off" } }) } });
      if (!later) {
        line("retained", { status: "off" }, { retainOnDelete: true });
        line("retainedByTransform", { status: "off" }, { transforms: [({ props, opts }) => ({ props, opts: { ...opts, retainOnDelete: true } })] });
        line("deletedWith", { status: "off" }, { deletedWith: line("removed", { status: "off" }) });
        line("stateDeleted", { status: "off" });
        new TtysEntry("last", { ...leaving, name: "last", status: "off" });
      }`;
    const targets = hosts.map((each) => each.target);
    const project = await new TestProject().program({ targets, later: false }, body).init();
    await project.up();
    await project.ok(["state", "delete", "--yes", urn("stateDeleted")]);
    await project.ok(["state", "rename", "--yes", urn("before"), "after"]);
    editByHand(host, /^(ignored .*)off/m, "$1on");
    editByHand(host, /^removedByHand .*\n/m, "");
    rmSync(stateFolder(forgetful), { recursive: true });

    const output = await previewThenUp(project.program({ targets, later: true }, body), hosts, "--refresh");
    expect(namesUnder(output, "Changes")).toEqual(
      ["deletedFirst", "dropped", "last", "removed", "stackTransform", "transform", "transformation"].sort(),
    );
    for (const note of ["`retainOnDelete` keeps retained from", "keeps retainedByTransform", "`deletedWith` keeps"])
      expect(output).toContain(note);
    expect(sectionsIn(output).find(({ places }) => places.some(at(leaving))).qualifier).toBe(
      ", as a removed resource gives back (unless `--target` or `--exclude` passes over it)",
    );
    expect(host.read()).toMatch(/^ignored .* on/m);
    expect(await project.ok(["preview", "--refresh"])).not.toContain("Diagnostics");
  });

  test("with `--target` and a saved plan, and when the program's last resource is removed", async () => {
    const host = await sandbox({ ttys: fileOf(["login", "a", "b", "c"]), init: false });
    const original = host.read();
    const body = "for (const name of names) new TtysEntry(name, { ...target, name, status });";
    const declare = (names, status) => project.program({ target: host.target, names, status }, body);
    const project = new TestProject();
    await declare(["a", "b"], "on").init();
    const env = { PULUMI_EXPERIMENTAL: "true" };
    await project.ok(["preview", "--save-plan", "plan.json"], env);
    await project.ok([...UP, "--plan", "plan.json"], env);

    const targeted = await previewThenUp(declare(["a", "b", "c"], "off"), [host], "--target", urn("a"));
    expect(namesUnder(targeted, "Changes")).toEqual(["a"]);
    expect(targeted).not.toMatch(/Adopted|Drift/);
    expect(await declare([], "off").ok(["refresh", "--run-program", "--preview-only"])).not.toContain("gives back");
    expect(namesUnder(await previewThenUp(project, [host]), "Changes")).toEqual(["a"]);
    expect(host.read()).toBe(original);
  });

  test("in an inline Automation API program, with a slow host and a resource that is made late", async () => {
    const host = await sandbox({ init: false });
    const proxy = Object.assign(new TcpProxy(host.target.connection.port), { roundTripMs: 400 });
    onTestFinished(() => proxy.close());
    const target = connecting(host, { port: await proxy.listen() });
    const body = `
      const program = async () => {
        const first = new TtysEntry("first", { ...target, name: "ttyv8", status: "on" });
        first.urn.apply(() => void new TtysEntry("late", { ...target, name: "ttyv3", secure: false }));
      };
      pulumi.automation.LocalWorkspace.selectStack({ stackName: "test", projectName: "test", program }, { workDir: "." })
        .then((stack) => stack.preview())
        .then(({ stdout }) => console.log(stdout));`;
    const project = await new TestProject().program({ target }, body).init();
    const { stdout } = await succeed(run(process.execPath, ["index.js"], { cwd: project.folder, env: project.env }));
    expect([namesUnder(stdout, "REFUSED"), namesUnder(stdout, "Changes")], stdout).toEqual([["ttyv8"], ["ttyv3"]]);
    expect(stdout).toContain("[missing-program]");
  });

  test("under mocks it connects to nothing", async () => {
    const host = await sandbox({ init: false });
    const body = `
      const mocks = { newResource: ({ name, inputs }) => ({ id: name, state: inputs }), call: () => ({}) };
      pulumi.runtime.setMocks(mocks, "test", "test", true).then(() => {
        new TtysEntry("line", { ...target, name: "ttyv3", status: "off" }).status.apply(console.log);
        new TtysFleet("fleet", { inventory: { hosts: { a: { ...target, ttys: { ttyv2: { status: "off" } } } } } });
      });`;
    const project = await new TestProject().program({ target: host.target }, body).init();
    const { output } = await succeed(run(process.execPath, ["index.js"], { cwd: project.folder, env: project.env }));
    expect([output, host.server.counts.connections]).toEqual(["off\n", 0]);
  });

  test("for any declarations, options and hand edits", async () => {
    const sometimes = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 2 });
    const rarely = fc.integer({ min: 0, max: 3 }).map((number) => number === 0);
    const fields = fc.record({
      status: sometimes(fc.constantFrom("on", "off")),
      secure: sometimes(fc.boolean()),
      comment: sometimes(fc.constantFrom("", "one", "two")),
    });
    const whole = fields.map((each) => ({ command: "/usr/libexec/getty Pc", type: "vt100", ...each }));
    const declaration = fc.oneof(
      { arbitrary: whole, weight: 5 },
      { arbitrary: fc.constant({ absent: true }), weight: 1 },
    );
    const resource = (content) =>
      fc.option(
        fc.record({
          content,
          name: fc.constantFrom("x", "x", "y"),
          hasAlias: fc.boolean(),
          transformed: rarely,
          ignores: rarely,
          retainOnDelete: rarely,
          replacementTrigger: rarely,
          deleteBeforeReplace: fc.boolean(),
        }),
      );
    const several = fc.record({
      entries: fc.record({ c: declaration, added: declaration, "[de]": fields }, { requiredKeys: [] }),
      unmanaged: sometimes(fc.constantFrom("keep", "off")),
    });
    const edit = fc.tuple(fc.constantFrom(..."abcde"), fc.constantFrom("status", "secure", "comment", "remove"));
    const round = fc.record({
      resources: fc.record({ a: resource(declaration), b: resource(declaration), several: resource(several) }),
      edits: fc.array(edit, { maxLength: 3 }),
      losesRecord: rarely,
    });
    const histories = fc.sample(fc.tuple(round, round, round), { seed: 10, numRuns: 18 });
    const EDITS = {
      status: (line) => line.replace(/\b(on|off)\b/, (word) => (word === "on" ? "off" : "on")),
      secure: (line) =>
        line.includes(" secure") ? line.replace(" secure", "") : line.replace(/\b(on|off)\b/, "$1 secure"),
      comment: (line) => line.replace(/( +#.*)?\n/, " # by hand\n"),
      remove: () => "",
    };
    const body = `
      for (const [index, resources] of files.entries()) for (const [slot, each] of Object.entries(resources)) {
        if (!each) continue;
        const { content, name, hasAlias, transformed, ignores, ...options } = each;
        const args = { ...target, path: "/etc/f" + index, allow: ["last-login"], ...content };
        const named = (variant) => [index, slot, variant].join("-");
        if (hasAlias) options.aliases = [{ name: named(name === "x" ? "y" : "x") }];
        if (ignores && !content.absent) options.ignoreChanges = slot === "several" ? ["entries"] : ["status", "comment"];
        if (transformed && content.command) options.transforms = [({ props, opts }) => ({ props: { ...props, secure: false }, opts })];
        if (slot === "several") new TtysFile(named(name), args, options);
        else new TtysEntry(named(name), { ...args, name: slot }, options);
      }`;

    const original = fileOf([..."abcde"]);
    const host = await sandbox({ ttys: fileOf([..."abcde", "added"]), init: false });
    const paths = histories.map((_, index) => join(host.root, `etc/f${index}`));
    for (const index of paths.keys()) put(host.root, `etc/f${index}`, original);
    const read = () => paths.map((path) => readFileSync(path, "utf8"));
    const project = await new TestProject().program({}, "").init();

    for (const [number, flags] of [[], ["--refresh"], []].entries()) {
      const rounds = histories.map((history) => history[number]);
      for (const [index, { edits, losesRecord }] of rounds.entries()) {
        const edited = edits.reduce(
          (text, [name, kind]) => text.replace(new RegExp(`^${name} .*\n`, "m"), EDITS[kind]),
          readFileSync(paths[index], "utf8"),
        );
        writeFileSync(paths[index], edited);
        if (losesRecord) rmSync(join(host.root, `var/db/bsd-ttys/etc/f${index}`), { recursive: true, force: true });
      }
      project.program({ target: host.target, files: rounds.map(({ resources }) => resources) }, body);
      const before = read();
      const output = await project.ok(["preview", ...flags]);
      await project.up(...flags);

      const holds = ({ qualifier }) => flags.length > 0 || !qualifier.includes("if this run refreshes");
      const after = read();
      for (const [index, content] of after.entries()) {
        const said = foretold(output, before[index], (place) => place.endsWith(`/f${index})`), holds);
        expect(sortedLines(content), JSON.stringify({ number, index, history: histories[index] })).toEqual(said);
      }
      expect(after.filter((content, index) => content !== before[index]).length).toBeGreaterThan(paths.length / 2);
    }
  });
});
