import { OpenSshHost } from "../hosts/openssh";
import { SandboxHost } from "../hosts/sandbox";
import { BEFORE, type BenchHost, fileOf } from "./workload";

/** The ten OpenSSH hosts, or a number of sandbox hosts. */
export type Fleet = "openssh" | number;

const ttys = fileOf(BEFORE);

/** Starts hosts when a case first needs them. The smaller fleets of sandboxes are part of the largest. */
export class Fleets {
  private readonly openssh: BenchHost[] = [];
  private readonly sandboxes: BenchHost[] = [];

  async get(fleet: Fleet): Promise<readonly BenchHost[]> {
    if (fleet === "openssh") {
      while (this.openssh.length < 10)
        this.openssh.push(await OpenSshHost.start({ ttys, loginShell: "dash", fullPath: true, gettys: false }));
      return this.openssh;
    }
    while (this.sandboxes.length < fleet) this.sandboxes.push(await SandboxHost.start({ ttys, init: false }));
    return this.sandboxes.slice(0, fleet);
  }

  async stop(): Promise<void> {
    await Promise.all([...this.openssh, ...this.sandboxes].map((host) => host.stop()));
  }
}
