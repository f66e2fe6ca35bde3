import { rmSync } from "node:fs";
import { delimiter, join } from "node:path";
import { expect, test } from "vitest";
import { UP } from "../../tools/engine/project";
import { put } from "../../tools/hosts/tree";
import { run, succeed } from "../../tools/run";
import { sandbox } from "../support/hosts";
import { needing } from "../support/needs";
import { TestProject } from "../support/pulumi";
import { namesUnder } from "../support/report";

const BODY = `
  const program = async () => {
    for (const [name, options] of Object.entries(lines)) new TtysEntry(name, { ...target, name, status: "off" }, options);
  };
  if (!process.env.INLINE) program();
  else pulumi.automation.LocalWorkspace.selectStack({ stackName: "preview", projectName: "test", program }, { workDir: "." })
    .then((stack) => stack.previewDestroy({ runProgram: true }))
    .then(({ stdout }) => console.log(stdout));`;

/** A stack named like a command, with these lines up. `declare` rewrites its program. */
async function start(lines) {
  const [host, project] = [await sandbox({ init: false }), new TestProject()];
  const declare = (lines) => project.program({ target: host.target, lines }, BODY);
  await (await declare(lines).init({}, "preview")).up();

  put(project.home, "bin/ps", "#!/bin/sh\nexit 127\n", 0o755);
  const hideProc =
    'const fs = require("fs"), { existsSync } = fs; fs.existsSync = (path) => !/^.proc/.test(path) && existsSync(path);';
  put(project.home, "hide-proc.cjs", hideProc);
  const noPs = { PATH: [join(project.home, "bin"), project.env.PATH].join(delimiter) };
  const noProc = { NODE_OPTIONS: `--require ${join(project.home, "hide-proc.cjs")}` };
  // As in Pulumi's container image, on a system that has /proc.
  const container = process.platform === "linux" ? noPs : {};
  return { host, project, declare, container, noProc, blind: { ...noPs, ...noProc } };
}

needing("engine")("which command is running", () => {
  test("decides whether a refresh fails at once, and where it is unknown the refresh fails and says why", async () => {
    const { host, project, container, noProc, blind } = await start({ ttyv3: {} });
    rmSync(host.file);
    for (const env of [container, noProc]) {
      const output = await project.fails(["-s", "preview", "refresh", "--preview-only"], env);
      expect(output).toContain("could not be checked [no-file].\n");
    }
    expect(await project.fails(["refresh", "--preview-only"], blind)).toMatch(/cannot be read.*--refresh=false/);
  });

  test("decides what is said of a removed resource", async () => {
    const { project, declare, container, blind } = await start({ ttyv2: {}, ttyv3: {} });
    declare({ ttyv1: {}, ttyv2: {} });
    const [refresh, destroy] = ["refresh", "destroy"].map((name) => [name, "--run-program", "--preview-only"]);
    expect(await project.ok(refresh, container)).not.toContain("gives back");
    expect(await project.ok(destroy, container)).not.toContain("Diagnostics");

    const env = { ...project.env, ...container, INLINE: "1" };
    const { stdout } = await succeed(run(process.execPath, ["index.js"], { cwd: project.folder, env }));
    expect(stdout).toContain("to delete");
    expect(stdout).not.toContain("Diagnostics");

    const unknown = await project.ok(destroy, blind);
    expect(unknown).toContain("gives back (unless this run only refreshes, or");
    expect(unknown).toContain("A `destroy` gives back more than is shown.");
    // Only an update creates, so the command line is not needed.
    const update = await project.ok(["preview"], blind);
    expect(namesUnder(update, "Changes")).toEqual(["ttyv1", "ttyv3"]);
    expect(update).not.toMatch(/only refreshes|command line/);
  });

  test("decides whether `protect` keeps a line", async () => {
    const { host, project, declare, blind } = await start({ ttyv3: { protect: true } });
    declare({});
    expect(await project.fails(["preview"])).toContain("`protect` keeps ttyv3 from being given back");
    expect(await project.fails(["preview"], blind)).toContain("`protect` keeps it, for want of `--ignore-protect`");

    // The flag is newer than the pinned engine.
    if (!(await project.ok(["up", "--help"])).includes("--ignore-protect")) return;
    const output = await project.ok(["preview", "--ignore-protect"]);
    expect(namesUnder(output, "Changes")).toEqual(["ttyv3"]);
    expect(output).not.toContain("`protect`");
    await project.ok([...UP, "--ignore-protect"]);
    expect(host.read()).toMatch(/^ttyv3.*\son /m);
  });
});
