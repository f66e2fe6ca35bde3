import { execFileSync } from "node:child_process";
import type { Connection } from "../../provider/declaration/connection";
import { dialectOf } from "../../provider/format/dialects";
import { Project } from "../engine/project";
import { runLifecycle } from "./scenario";

const PREPARE = `set -e
uname -srm
root=$(mktemp -d /tmp/bsd-ttys-test.XXXXXXXXXX)
mkdir -p "$root/etc" "$root/usr/libexec"
cat /etc/ttys >"$root/etc/ttys"
cat /etc/gettytab >"$root/etc/gettytab"
cp /usr/libexec/getty "$root/usr/libexec/getty"
: >"$root/reloads"
echo "$root"`;

/** Runs the lifecycle on a copy of the host's ttys file. It needs no root, and touches neither the real file nor init. */
export async function runInScratchRoot(connection: Connection, sshArguments: readonly string[]): Promise<void> {
  const { host } = connection;
  const ssh = (command: string, input = ""): string =>
    execFileSync("ssh", [...sshArguments, command], {
      input: Buffer.from(input, "latin1"),
      stdio: ["pipe", "pipe", "inherit"],
    }).toString("latin1");
  // Whatever start-up files print comes before the mark.
  const shell = (script: string): string =>
    ssh("/bin/sh", `echo; echo BEGIN\n${script}\n`).replace(/^.*?\nBEGIN\n/s, "");

  const [uname = "", root = ""] = shell(PREPARE).split("\n");
  if (!/^\/tmp\/bsd-ttys-test\.\w+$/.test(root)) throw new Error(`${host} did not make a scratch folder.`);
  const project = new Project();
  try {
    const [system = "", release = ""] = uname.split(" ");
    const dialect = dialectOf(system, release);
    if (!dialect) throw new Error(`${host} runs ${system}, which is not a BSD.`);
    console.log(`${host} runs ${uname}. Working in ${root}.`);
    // The provider must reach the host as the user's own ssh does.
    const credentials = Object.entries(process.env).filter(([name]) => /^(HOME$|SSH_|BSD_TTYS_)/.test(name));
    Object.assign(project.env, Object.fromEntries(credentials));
    const subject = {
      target: { connection, root, reload: `echo >>${root}/reloads` },
      dialect,
      read: async () => shell(`cat ${root}/etc/ttys`),
      write: async (content: string) => void ssh(`cat >${root}/etc/ttys`, content),
      inode: async () => shell(`ls -i ${root}/etc/ttys`),
      reloads: async () => shell(`cat ${root}/reloads; : >${root}/reloads`).length,
    };
    await runLifecycle(project, [subject], (step) => console.log(`ok: ${step}`));
  } finally {
    project.remove();
    shell(`rm -rf ${root}`);
  }
}
