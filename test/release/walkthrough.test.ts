import { cpSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { put } from "../../tools/hosts/tree";
import { CHECKOUT, run, succeed } from "../../tools/run";
import { snippets } from "../support/docs";
import { runWorkflow, standInGitHub, TOKEN } from "../support/github";
import { editByHand, hups, openssh, scratch, watch } from "../support/hosts";
import { COMMIT, copyAsRepository, useRuntime } from "../support/installing";
import { needing } from "../support/needs";
import { TestProject } from "../support/pulumi";
import { aliasHosts } from "../support/ssh";

/** Each install builds the package, so by default only the newest npm, which is the strictest, is tried. */
const RUNS = process.env.TEST_NPM?.split(",").map((npm) => ({ npm, node: "22" })) ?? [
  { npm: "latest", node: "latest" },
];
const ENDS_A_HANG = 1_800_000;

let repository = "";
beforeAll(() => {
  repository = mkdtempSync(join(tmpdir(), "bsd-ttys-repository-"));
  return copyAsRepository(repository);
});
afterAll(() => rmSync(repository, { recursive: true, force: true }));

const shell = async (project, code) =>
  (await succeed(run("sh", ["-ec", code], { cwd: project.folder, env: project.env }))).output;

function editInventory(project, from, to) {
  const before = readFileSync(join(project.folder, "inventory.yaml"), "utf8");
  expect(before.replace(from, to)).not.toBe(before);
  project.write("inventory.yaml", before.replace(from, to));
}

async function followReadme(project) {
  const gw1 = await openssh();
  aliasHosts(join(project.home, ".ssh"), { gw1 }, { gw1: "User admin" });
  const [adopt, review] = snippets("sh walkthrough");

  const untouched = await watch(gw1);
  await shell(project, adopt.code);
  await untouched();
  editInventory(project, /(console: .*secure: )true/, "$1false");
  expect(await shell(project, review.code)).toContain("single-user mode will ask for the root password");
  expect([gw1.read(), await hups(gw1)]).toEqual([expect.stringMatching(/^console.*off insecure$/m), 1]);
}

/** Lays the example over what the README installed, with another host, and goes through a week in its life. */
async function runWorkflows(project) {
  const [gw1, github, origin] = [await openssh(), await standInGitHub(), scratch()];
  const filter = (path) => !path.endsWith("package.json");
  cpSync(join(CHECKOUT, "examples/gitops"), project.folder, { recursive: true, filter });
  const ssh = aliasHosts(join(project.home, ".ssh"), { gw1 }, { gw1: "User admin" });
  // The key comes from the workflow's secret alone, and a `gh` that this machine may have is hidden.
  put(ssh, "conf.d/hosts", readFileSync(join(ssh, "conf.d/hosts"), "utf8").replace(/ IdentityFile.*\n/, ""));
  cpSync(join(ssh, "known_hosts"), join(project.folder, "known_hosts"));
  put(project.home, "bin/gh", "#!/bin/sh\nexit 127\n", 0o755);
  await shell(project, "rm Pulumi.prod.yaml; pulumi stack init prod; rm -r node_modules");
  await shell(project, `git init -q --bare ${origin}; git init -qb main; git remote add origin ${origin}; ${COMMIT}`);

  const skips = [];
  const workflow = async (name, event, status, contexts = {}, jobName = name) => {
    const job = await runWorkflow(name, {
      cwd: project.folder,
      env: { ...project.env, ...github.env, PATH: `${project.home}/bin:${project.env.PATH}` },
      contexts: {
        "secrets.SSH_PRIVATE_KEY": readFileSync(gw1.target.connection.privateKeyPath, "utf8"),
        "github.token": TOKEN,
        "github.event_name": event,
        ...contexts,
      },
      skips,
      jobName,
    });
    expect(job.status, job.output).toBe(status);
    // Every workflow installs with this one command, which need not be run again.
    skips.push("npm ci");
  };
  const proposed = () => shell(project, "git switch -q main; git diff -U0 main origin/ttys-drift | grep '^[-+] '");

  const original = gw1.read();
  await workflow("preview", "pull_request", "success", { "github.event.number": "7" });
  expect([github.comments, gw1.read()]).toMatchObject([
    [{ issue: "7", body: expect.stringContaining("# getty stops on ttyv3") }],
    original,
  ]);
  await workflow("up", "push", "success");
  expect(await gw1.events()).toEqual(["HUP", "stopped ttyv3"]);

  // The host has no xdm, so this is merged and then refused.
  editInventory(project, "secure: false }", "secure: true }\n      ttyv8: { status: on }");
  await shell(project, COMMIT);
  await workflow("up", "push", "failure");
  await workflow("drift", "schedule", "success");
  expect(github.pulls).toEqual([]);

  await workflow("drift", "schedule", "success", {}, "status");
  editByHand(gw1, /(ttyv3.*)off/, "$1on");
  await workflow("drift", "schedule", "failure", {}, "status");
  await workflow("drift", "schedule", "success");
  const edit = (from, to) =>
    `-      ttyv3: { status: ${from} } # nobody uses the fourth screen\n+      ttyv3: { status: ${to} } # nobody uses the fourth screen\n`;
  expect(await proposed()).toBe(edit("off", "on"));
  expect(github.pulls).toMatchObject([{ head: "ttys-drift", base: "main" }]);
  expect(github.dispatches).toEqual([{ workflow: "preview.yml", ref: "ttys-drift", inputs: { pull_request: "100" } }]);

  await shell(project, "git merge -q ttys-drift");
  editInventory(project, "      ttyv8: { status: on }\n", "");
  await shell(project, COMMIT);
  await workflow("preview", "workflow_dispatch", "success", { "inputs.pull_request": "100" });
  expect(github.comments.map(({ issue }) => issue)).toEqual(["7", "100"]);
  expect(github.statuses).toMatchObject([{ sha: "abc123", context: "preview", state: "success" }]);

  // Once the edit has been applied, taking it back by hand is an edit too.
  await workflow("up", "push", "success");
  editByHand(gw1, /(ttyv3.*\t)on/, "$1off");
  await workflow("drift", "schedule", "success");
  expect([await proposed(), github.pulls.length]).toEqual([edit("on", "off"), 1]);
}

needing("engine", "openssh")("installed from Git, as the README says", () => {
  test.each(RUNS)(
    "with npm $npm on Node $node, a host is imported, a change is reviewed and the workflows run",
    async ({ npm, node }) => {
      const project = new TestProject();
      await useRuntime(project, { node, npm });
      Object.assign(project.env, { PULUMI_BACKEND_URL: undefined, REPOSITORY: `file://${repository}` });
      const major = Number.parseInt(await shell(project, "npm --version 2>/dev/null"), 10);
      expect(npm === "latest" ? major >= 12 : major === Number(npm)).toBe(true);

      await followReadme(project);
      await runWorkflows(project);
    },
    ENDS_A_HANG,
  );
});
