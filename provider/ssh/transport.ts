import { spawn } from "node:child_process";
import { connect } from "node:net";
import { Duplex } from "node:stream";
import type { Client } from "ssh2";
import { TtysError } from "../format/errors";
import { printable } from "../format/text";
import type { Endpoint } from "./endpoint";
import { Unreachable } from "./errors";

const ADMINISTRATIVELY_PROHIBITED = 1;

/** A stream to the endpoint's sshd: direct, through a jump host, or through its ProxyCommand. */
export async function openTransport(endpoint: Endpoint, jump: Client | undefined): Promise<Duplex> {
  const stream = jump ? await forward(endpoint, jump) : direct(endpoint);
  // ssh2 reports a broken stream itself; this keeps a late error from ending the process.
  return stream.on("error", () => {});
}

function direct({ address, port, proxyCommand }: Endpoint): Duplex {
  if (proxyCommand === undefined) return connect({ host: address, port, noDelay: true });
  const child = spawn("/bin/sh", ["-c", `exec ${proxyCommand}`], { stdio: ["pipe", "pipe", "ignore"] });
  const stream = Duplex.from({ readable: child.stdout, writable: child.stdin });
  child.on("error", (error) => stream.destroy(error));
  child.on("exit", (status) => stream.destroy(new Error(`ProxyCommand ended with status ${status}`)));
  return stream.on("close", () => child.kill());
}

function forward({ address, port, via }: Endpoint, jump: Client): Promise<Duplex> {
  return new Promise((resolve, reject) => {
    const fail = (error: Error & { reason?: unknown }): void => {
      const what = `the jump host ${via?.hop.host} cannot forward to it (${printable(error.message)})`;
      reject(
        error.reason === ADMINISTRATIVELY_PROHIBITED
          ? new TtysError("forwarding-refused", `${what}. Set AllowTcpForwarding in the jump host's sshd_config.`)
          : new Unreachable(what),
      );
    };
    try {
      jump.forwardOut("127.0.0.1", 0, address, port, (error, stream) => (error ? fail(error) : resolve(stream)));
    } catch (error) {
      fail(error as Error);
    }
  });
}
