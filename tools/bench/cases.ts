import {
  ansible,
  bareSsh2,
  bsdTtys,
  engineFloor,
  everydayFloor,
  everydayUp,
  firstUp,
  importFloor,
  importThenUp,
  pyinfra,
} from "./contenders";
import type { Case } from "./measure";

const on =
  (fleet: Case["fleet"], common: Partial<Case> = {}) =>
  (name: string, contender: Case["contender"], work: Case["work"], more: Partial<Case> = {}): Case => ({
    name,
    contender,
    work,
    fleet,
    ...common,
    ...more,
  });

const shown = { shown: true };
const [near, far] = [on("ten"), on("ten", { delayMs: 100, shown: true })];
const [twenty, twoHundred, mixed] = [on("twenty"), on("twoHundred"), on("mixed")];

/** Each case is named by the key that the targets and the command line use. */
export const CASES: Readonly<Record<string, Case>> = {
  hostFloor: near("engine floor, 10 resources", engineFloor("per-host"), "idle"),
  host: near("First `up`, per-host", firstUp("per-host"), "reloads", shown),
  hostOpenssh: near("First `up`, per-host, `transport: openssh`", firstUp("per-host", "openssh"), "reloads", shown),
  lineFloor: near("engine floor, 100 resources", engineFloor("per-line"), "idle"),
  line: near("First `up`, per-line", firstUp("per-line"), "reloads", shown),
  hostEverydayFloor: near("everyday floor, 10 resources", everydayFloor("per-host"), "idle"),
  hostEveryday: near("Everyday `up`, per-host", everydayUp("per-host"), "reloads", shown),
  lineEverydayFloor: near("everyday floor, 100 resources", everydayFloor("per-line"), "idle"),
  lineEveryday: near("Everyday `up`, per-line", everydayUp("per-line"), "reloads", shown),
  pyinfra: near("pyinfra", pyinfra, "reloads", shown),
  pyinfraIdle: near("pyinfra, no change", pyinfra, "idle"),
  ansible: near("Ansible, one run", ansible, "reloads", { shown: true, once: true }),
  diff: near("`bsd-ttys diff`", bsdTtys("diff"), "idle", shown),
  ssh2: near("bare ssh2: connect, read, write", bareSsh2, "changes"),
  hostFar: far("+100 ms: first `up`, per-host", firstUp("per-host"), "reloads"),
  lineFar: far("+100 ms: first `up`, per-line", firstUp("per-line"), "reloads"),
  pyinfraFar: far("+100 ms: pyinfra", pyinfra, "reloads"),
  mixedFloor: mixed("50 mixed hosts: engine floor", importFloor, "adopts"),
  mixed: mixed("50 mixed hosts: `import`, then first `up`", importThenUp, "adopts", shown),
  floor200: twoHundred("200 hosts: engine floor", engineFloor("per-host"), "idle"),
  host200: twoHundred("200 hosts: first `up`, per-host", firstUp("per-host"), "changes", shown),
  diff20: twenty("20 hosts: `bsd-ttys diff`", bsdTtys("diff"), "idle", { once: true }),
  diff200: twoHundred("200 hosts: `bsd-ttys diff`, one run", bsdTtys("diff"), "idle", { shown: true, once: true }),
  import20: twenty("20 hosts: `bsd-ttys import`", bsdTtys("import"), "idle", { once: true }),
  import200: twoHundred("200 hosts: `bsd-ttys import`", bsdTtys("import"), "idle", { once: true }),
};
