import { ansible, bareSsh2, bsdTtys, engineFloor, everydayUp, firstUp, pyinfra } from "./contenders";
import type { Case } from "./measure";
import type { BenchHost } from "./workload";

/** Each case is named by the key that the targets use. */
export function casesOn(openssh: readonly BenchHost[], sandbox: readonly BenchHost[]): Record<string, Case> {
  const near = (name: string, contender: Case["contender"], work: Case["work"]): Case => ({
    name,
    contender,
    work,
    hosts: openssh,
  });
  const far = (name: string, contender: Case["contender"], work: Case["work"]): Case => ({
    ...near(`${name}, +100 ms`, contender, work),
    delayMs: 100,
  });
  const many = (count: number, name: string, contender: Case["contender"], work: Case["work"]): Case => {
    return { name: `${count} hosts: ${name}`, contender, work, hosts: sandbox.slice(0, count) };
  };
  const wide = ["--parallel", "64"];
  return {
    hostFloor: near("engine floor, 10 resources", engineFloor("per-host"), "idle"),
    host: near("`up`, per-host", firstUp("per-host"), "reloads"),
    lineFloor: near("engine floor, 100 resources", engineFloor("per-line"), "idle"),
    line: near("`up`, per-line", firstUp("per-line"), "reloads"),
    lineWide: near("`up`, per-line, `--parallel 64`", firstUp("per-line", ...wide), "reloads"),
    hostEveryday: near("everyday `up`, per-host", everydayUp("per-host"), "reloads"),
    lineEveryday: near("everyday `up`, per-line", everydayUp("per-line"), "reloads"),
    ansible: near("Ansible", ansible, "reloads"),
    pyinfra: near("pyinfra", pyinfra, "reloads"),
    pyinfraIdle: near("pyinfra, no change", pyinfra, "idle"),
    diff: near("`bsd-ttys diff`", bsdTtys("diff"), "idle"),
    ssh2: near("bare ssh2: connect, read, write", bareSsh2("write"), "changes"),
    ssh2Read: near("bare ssh2: connect, read", bareSsh2("read"), "idle"),
    hostFar: far("`up`, per-host", firstUp("per-host"), "reloads"),
    hostFarWide: far("`up`, per-host, `--parallel 64`", firstUp("per-host", ...wide), "reloads"),
    lineFar: far("`up`, per-line", firstUp("per-line"), "reloads"),
    pyinfraFar: far("pyinfra", pyinfra, "reloads"),
    diffFar: far("`bsd-ttys diff`", bsdTtys("diff"), "idle"),
    floor200: many(200, "engine floor, 200 resources", engineFloor("per-host"), "idle"),
    host200: many(200, "`up`, per-host", firstUp("per-host"), "changes"),
    floor200Wide: many(200, "engine floor, `--parallel 64`", engineFloor("per-host", ...wide), "idle"),
    host200Wide: many(200, "`up`, per-host, `--parallel 64`", firstUp("per-host", ...wide), "changes"),
    host50: many(50, "`up`, per-host", firstUp("per-host"), "changes"),
    line50: many(50, "`up`, per-line, `--parallel 64`", firstUp("per-line", ...wide), "changes"),
    diff20: many(20, "`bsd-ttys diff`", bsdTtys("diff"), "idle"),
    diff200: many(200, "`bsd-ttys diff`", bsdTtys("diff"), "idle"),
    import20: many(20, "`bsd-ttys import`", bsdTtys("import"), "idle"),
    import200: many(200, "`bsd-ttys import`", bsdTtys("import"), "idle"),
  };
}
