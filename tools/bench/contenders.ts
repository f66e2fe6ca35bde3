import assert from "node:assert/strict";
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Target } from "../../provider/declaration/target";
import { CACHE } from "../engine/ensure";
import { Project, UP } from "../engine/project";
import { put } from "../hosts/tree";
import { CHECKOUT, type Finished, isolatedEnvironment, run, succeed } from "../run";
import { AFTER, DECLARED, inventoryOf, lineOf, NAMES } from "./workload";

/** One run, set up and ready to be timed. */
export interface Trial {
  run(): Promise<Finished>;
  /** For a contender whose work does not show on the hosts. */
  check?(finished: Finished): void;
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
  if (!["pyinfra", "ansible-playbook"].every((name) => existsSync(join(VENV, "bin", name)))) {
    console.error(`Installing ${PEERS.join(" and ")} into ${VENV}…`);
    await succeed(run("python3", ["-m", "venv", VENV]));
    await succeed(run(join(VENV, "bin/pip"), ["install", "--quiet", ...PEERS]));
  }
  const { stdout } = await succeed(run(join(VENV, "bin/pip"), ["freeze"]));
  return (stdout.match(/^(ansible-core|pyinfra)==.*/gm) ?? []).join(", ").replaceAll("==", " ");
}

async function upOf(project: Project, check?: Trial["check"]): Promise<Trial> {
  await project.init();
  return { run: () => project.pulumi(UP), check, remove: () => project.remove() };
}

export const firstUp =
  (resources: Resources): Contender =>
  (targets) =>
    upOf(new Project().useRootProgram().write("inventory.yaml", inventoryOf(targets, resources)));

/** As many resources with the same inputs, and a provider that only hands them back, after `waitMs` if given. */
export const floor =
  (resources: Resources, waitMs?: number): Contender =>
  (targets) => {
    const inputs = targets.flatMap((target): object[] =>
      resources === "per-host"
        ? [{ ...target, entries: DECLARED }]
        : NAMES.map((name) => ({ ...target, name, ...DECLARED[name] })),
    );
    const wait = waitMs === undefined ? "" : `await new Promise((done) => setTimeout(done, ${waitMs}));`;
    const program = `const pulumi = require("@pulumi/pulumi");
      const provider = { create: async (outs) => { ${wait} return { id: "id", outs }; } };
      require("./inputs.json").forEach((props, index) => new pulumi.dynamic.Resource(provider, "r" + index, props));`;
    const project = new Project().useRootProgram().write("inputs.json", JSON.stringify(inputs));
    // The stack is a resource too.
    return upOf(project.write("index.js", program), ({ stdout }) =>
      assert.ok(stdout.includes(`+ ${inputs.length + 1} created`), "not every resource was created"),
    );
  };

function command(
  files: Readonly<Record<string, string>>,
  program: string,
  args: readonly string[],
): Trial & { cwd: string } {
  const cwd = mkdtempSync(join(tmpdir(), "bsd-ttys-bench-"));
  for (const [name, content] of Object.entries(files)) put(cwd, name, content);
  return {
    cwd,
    run: () => run(program, args, { cwd, env: { ...isolatedEnvironment(cwd), LC_ALL: "C.UTF-8" } }),
    remove: () => rmSync(cwd, { recursive: true, force: true }),
  };
}

export const bsdTtys =
  (...args: string[]): Contender =>
  async (targets) => {
    const trial = command({ "inventory.yaml": inventoryOf(targets, "per-host") }, process.execPath, [
      "--require",
      join(__dirname, "peak-memory.cjs"),
      join(CHECKOUT, "dist/cli/main.js"),
      ...args,
    ]);
    const peakKilobytes = (): number =>
      Number(/VmHWM:\s*(\d+)/.exec(readFileSync(join(trial.cwd, "status"), "utf8"))?.[1]);
    return { ...trial, figures: () => ({ megabytes: (peakKilobytes() * 1024) / 1e6 }) };
  };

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
