import { mixedFleet } from "../hosts/mixed-fleet";
import { OpenSshHost } from "../hosts/openssh";
import { SandboxHost } from "../hosts/sandbox";
import { BEFORE, type BenchHost, fileOf } from "./workload";

const ttys = fileOf(BEFORE);
const sandboxes = (count: number): (() => Promise<BenchHost>)[] =>
  Array(count).fill(() => SandboxHost.start({ ttys, init: false }));

const STARTERS = {
  ten: () => Array(10).fill(() => OpenSshHost.start({ ttys, loginShell: "dash", fullPath: true, gettys: false })),
  twenty: () => sandboxes(20),
  twoHundred: () => sandboxes(200),
  mixed: () =>
    mixedFleet(50).map(
      ({ dialect, ttys }) =>
        () =>
          SandboxHost.start({ dialect, ttys, init: false }),
    ),
} satisfies Record<string, () => (() => Promise<BenchHost>)[]>;

export type FleetName = keyof typeof STARTERS;

/** Starts each set of hosts when a case first needs it. */
export class Fleets {
  private readonly started = new Map<FleetName, BenchHost[]>();

  async get(name: FleetName): Promise<readonly BenchHost[]> {
    const hosts = this.started.get(name) ?? [];
    this.started.set(name, hosts);
    if (hosts.length === 0) for (const start of STARTERS[name]()) hosts.push(await start());
    return hosts;
  }

  async stop(): Promise<void> {
    await Promise.all([...this.started.values()].flat().map((host) => host.stop()));
  }
}
