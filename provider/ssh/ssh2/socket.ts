import { connect } from "node:net";
import { Duplex } from "node:stream";
import type { TtysError } from "../../format/errors";
import { lastLines, Unreachable } from "../errors";
import type { Attempt } from "../link";
import { proxyRefusalIn, Unattended } from "../unattended";

/** The way to a server's sshd. */
export interface Socket {
  readonly stream: Duplex;
  /** Where a command carries the stream: what that has to say of a login that could not be done. */
  explain?(error: Unreachable): TtysError;
}

const FAMILIES: Readonly<Record<string, number>> = { inet: 4, inet6: 6 };

/** Direct, through a jump host, or through a ProxyCommand. */
export async function openSocket({ endpoint, jump }: Attempt): Promise<Socket> {
  const { address, port, proxyCommand, config, hop } = endpoint;
  const forwarded = jump?.forward(endpoint);
  if (forwarded instanceof Promise) return { stream: await forwarded };
  if (forwarded) return throughCommand(forwarded, (stderr) => jump?.refusalIn?.(stderr));
  if (proxyCommand) {
    const command = [process.env.SHELL || "/bin/sh", "-c", `exec ${proxyCommand}`];
    return throughCommand(command, (stderr) => proxyRefusalIn(stderr, hop.host));
  }
  return {
    stream: connect({ host: address, port, noDelay: true, family: FAMILIES[config.first("addressfamily") ?? ""] }),
  };
}

function throughCommand(command: readonly string[], refusalIn: (stderr: string) => TtysError | undefined): Socket {
  const proxy = new Unattended(command);
  const { stdin, stdout } = proxy.child;
  // The stream ends only once the command has, so that its last words are there to explain why.
  const stream = new Duplex({
    read: () => stdout.resume(),
    write: (chunk, _encoding, done) => stdin.write(chunk, () => done()),
    final: (done) => stdin.end(() => done()),
  });
  stdout.on("data", (chunk) => stream.push(chunk) || stdout.pause());
  void proxy.ended.then(() => stream.destroy());
  stream.on("close", () => proxy.stop());
  return {
    stream,
    explain(error) {
      const said = lastLines(proxy.stderr);
      return refusalIn(proxy.stderr) ?? (said ? new Unreachable(`${error.message}: ${said}`, error.reason) : error);
    },
  };
}
