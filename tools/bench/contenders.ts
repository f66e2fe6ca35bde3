import assert from "node:assert/strict";
import { existsSync, mkdtempSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { stringify } from "yaml";
import type { Connection } from "../../provider/declaration/connection";
import type { Target } from "../../provider/declaration/target";
import { readInventory } from "../../provider/inventory/load";
import { CACHE } from "../engine/ensure";
import { Project, UP } from "../engine/project";
import { put } from "../hosts/tree";
import { CHECKOUT, type Finished, isolatedEnvironment, run, succeed } from "../run";
import { peakProviderMegabytes } from "./memory";
import { AFTER, BEFORE, declaredAs, inventoryOf, lineOf, NAMES } from "./workload";

/** One run, set up and ready to be timed. */
export interface Trial {
  run(): Promise<Finished>;
  /** What else was measured. */
  figures?(): Record<string, number>;
  remove(): void;
}

export type Contender = (targets: readonly Target[]) => Promise<Trial>;
export type Resources = "per-host" | "per-line";

const PEERS = ["ansible-core==2.19.*", "pyinfra==3.10.*"];
const VENV = join(CACHE, "peers");
/** The peers' reload looks first for a file that only a stand-in host has. */
const RELOAD = "test -f /var/run/uname && kill -s HUP 1";

export async function installPeers(): Promise<string> {
  if (!existsSync(join(VENV, "bin/pyinfra"))) {
    console.error(`Installing ${PEERS.join(" and ")} into ${VENV}…`);
    await succeed(run("python3", ["-m", "venv", VENV]));
    await succeed(run(join(VENV, "bin/pip"), ["install", "--quiet", ...PEERS]));
  }
  const { stdout } = await succeed(run(join(VENV, "bin/pip"), ["freeze"]));
  return (stdout.match(/^(ansible-core|pyinfra)==.*/gm) ?? []).join(", ").replaceAll("==", " ");
}

function trialOf(project: Project, args: readonly string[], lines: number): Trial {
  let megabytes = 0;
  return {
    async run() {
      const running = project.pulumi(args);
      megabytes = await peakProviderMegabytes(project.folder, running);
      return running;
    },
    figures: () => ({ megabytes, bytesPerLine: statSync(project.stateFile).size / lines }),
    remove: () => project.remove(),
  };
}

const EVERYDAY_UP = ["up", "--yes"];
const CLI = join(CHECKOUT, "dist/cli/main.js");

const projectOf = (inventory: string): Promise<Project> =>
  new Project().useRootProgram().write("inventory.yaml", inventory).init();

export const firstUp =
  (resources: Resources, transport?: Connection["transport"]): Contender =>
  async (targets) => {
    const reached = targets.map((target) => ({ ...target, connection: { ...target.connection, transport } }));
    return trialOf(await projectOf(inventoryOf(reached, resources, AFTER)), UP, targets.length * NAMES.length);
  };

/** `pulumi up --yes` on a stack that exists: refresh, preview, then refresh and update. */
export const everydayUp =
  (resources: Resources): Contender =>
  async (targets) => {
    const project = await projectOf(inventoryOf(targets, resources, BEFORE));
    await succeed(project.pulumi(UP));
    project.write("inventory.yaml", inventoryOf(targets, resources, AFTER));
    return trialOf(project, EVERYDAY_UP, targets.length * NAMES.length);
  };

/** One resource for each of `inputs`, with a provider that only hands them back. */
function floorProject(inputs: readonly object[]): Promise<Project> {
  const program = `const pulumi = require("@pulumi/pulumi");
    const provider = { create: async (outs) => ({ id: "id", outs }), update: async (id, olds, outs) => ({ outs }) };
    require("./inputs.json").forEach((props, index) => new pulumi.dynamic.Resource(provider, "r" + index, props));`;
  return new Project().useRootProgram().write("inputs.json", JSON.stringify(inputs)).write("index.js", program).init();
}

function inputsOf(targets: readonly Target[], resources: Resources, type: string): object[] {
  const entries = declaredAs(type);
  return targets.flatMap((target): object[] =>
    resources === "per-host" ? [{ ...target, entries }] : NAMES.map((name) => ({ ...target, name, ...entries[name] })),
  );
}

export const engineFloor =
  (resources: Resources): Contender =>
  async (targets) =>
    trialOf(await floorProject(inputsOf(targets, resources, AFTER)), UP, targets.length * NAMES.length);

export const everydayFloor =
  (resources: Resources): Contender =>
  async (targets) => {
    const project = await floorProject(inputsOf(targets, resources, BEFORE));
    await succeed(project.pulumi(UP));
    project.write("inputs.json", JSON.stringify(inputsOf(targets, resources, AFTER)));
    return trialOf(project, EVERYDAY_UP, targets.length * NAMES.length);
  };

const listOf = (targets: readonly Target[]): string =>
  stringify({ hosts: Object.fromEntries(targets.map((target, index) => [`host${index}`, target])) });

const importInto = ({ folder, env }: Project): Promise<Finished> =>
  succeed(run(process.execPath, [CLI, "import", "--inventory", "inventory.yaml", "--write"], { cwd: folder, env }));

/** From a bare list of hosts to a stack that has adopted them. Both steps are timed. */
export const importThenUp: Contender = async (targets) => {
  const project = await projectOf(listOf(targets));
  return { run: () => importInto(project).then(() => project.pulumi(UP)), remove: () => project.remove() };
};

/** The resources that the import leads to. */
export const importFloor: Contender = async (targets) => {
  const imported = new Project().write("inventory.yaml", listOf(targets));
  await importInto(imported);
  const { inventory, hosts } = readInventory(join(imported.folder, "inventory.yaml"));
  imported.remove();
  assert.equal(inventory.resources, "per-host");
  const project = await floorProject(
    hosts.map(({ target, entries }) => ({ ...target, entries: Object.fromEntries(entries) })),
  );
  return { run: () => project.pulumi(UP), remove: () => project.remove() };
};

function command(files: Readonly<Record<string, string>>, program: string, args: readonly string[]): Trial {
  const cwd = mkdtempSync(join(tmpdir(), "bsd-ttys-bench-"));
  for (const [name, content] of Object.entries(files)) put(cwd, name, content);
  return {
    run: () => run(program, args, { cwd, env: { ...isolatedEnvironment(cwd), LC_ALL: "C.UTF-8" } }),
    remove: () => rmSync(cwd, { recursive: true, force: true }),
  };
}

export const bsdTtys =
  (name: "diff" | "import"): Contender =>
  async (targets) =>
    command({ "inventory.yaml": inventoryOf(targets, "per-host", AFTER) }, process.execPath, [
      CLI,
      name,
      "--inventory",
      "inventory.yaml",
    ]);

export const bareSsh2: Contender = async (targets) =>
  command({ "targets.json": JSON.stringify(targets) }, process.execPath, [
    join(__dirname, "bare-ssh2.cjs"),
    BEFORE,
    AFTER,
  ]);

const knownHosts = (targets: readonly Target[]): string =>
  targets.map(({ connection: { host, port, hostKey } }) => `[${host}]:${port} ${hostKey}\n`).join("");

export const ansible: Contender = async (targets) => {
  const hosts = targets.map(({ connection: { host, port, privateKeyPath } }, index) => {
    return `host${index} ansible_connection=ssh ansible_host=${host} ansible_port=${port} ansible_user=root ansible_ssh_private_key_file=${privateKeyPath}`;
  });
  const task = {
    lineinfile: { path: "/etc/ttys", regexp: "^{{ item.name }}\\s", line: "{{ item.line }}" },
    loop: NAMES.map((name) => ({ name, line: lineOf(name, AFTER) })),
    notify: "reload",
  };
  const files = {
    known_hosts: knownHosts(targets),
    hosts: hosts.join("\n"),
    "play.yaml": JSON.stringify([
      { hosts: "all", gather_facts: false, tasks: [task], handlers: [{ name: "reload", shell: RELOAD }] },
    ]),
    "ansible.cfg": `[defaults]\nforks = ${targets.length}\ninterpreter_python = ${VENV}/bin/python\n[ssh_connection]\npipelining = True
ssh_args = -F /dev/null -o ControlMaster=auto -o ControlPersist=60s -o UserKnownHostsFile=known_hosts -o IdentitiesOnly=yes\n`,
  };
  return command(files, join(VENV, "bin/ansible-playbook"), ["-i", "hosts", "play.yaml"]);
};

export const pyinfra: Contender = async (targets) => {
  const hosts = targets.map(({ connection: { host, port, privateKeyPath } }, index) => [
    `host${index}`,
    {
      ssh_hostname: host,
      ssh_port: port,
      ssh_user: "root",
      ssh_key: privateKeyPath,
      ssh_known_hosts_file: "known_hosts",
    },
  ]);
  const files = {
    known_hosts: knownHosts(targets),
    "data.json": JSON.stringify({ hosts, lines: NAMES.map((name) => [name, lineOf(name, AFTER)]), reload: RELOAD }),
    "inventory.py": 'import json\nhosts = [tuple(host) for host in json.load(open("data.json"))["hosts"]]\n',
    "deploy.py": `import json
from pyinfra.operations import files, server
from pyinfra.operations.util import any_changed
data = json.load(open("data.json"))
edits = [files.line(path="/etc/ttys", line=f"^{name}[[:space:]].*$", replace=line) for name, line in data["lines"]]
server.shell(commands=[data["reload"]], _if=any_changed(*edits))
`,
  };
  return command(files, join(VENV, "bin/pyinfra"), ["--yes", "inventory.py", "deploy.py"]);
};
