// The transport that needs no program: the ssh2 library, in this process.
import type { Duplex } from "node:stream";
import type { Client, ClientChannel } from "ssh2";
import { messageOf, type TtysError } from "../../format/errors";
import { printable } from "../../format/text";
import { expiry } from "../dial";
import type { Endpoint } from "../endpoint";
import { connectionLost, noSession, notForwarded, Unreachable } from "../errors";
import { type Attempt, closable, type Link, type Session, type Transport } from "../link";
import { logIn } from "./login";
import { openSocket, type Socket } from "./socket";

const ADMINISTRATIVELY_PROHIBITED = 1;

export const ssh2: Transport = {
  session: (attempt, command) => connect(attempt, (client, link) => start(client, link, command)),
  jump: (attempt) =>
    connect(attempt, async (client, link) => ({ ...link, forward: (endpoint) => forward(client, endpoint) })),
};

/** Logs in and calls `use`, both before the deadline. */
async function connect<L>(attempt: Attempt, use: (client: Client, link: Link) => Promise<L>): Promise<L> {
  let socket: Socket | undefined;
  const opening = openSocket(attempt);
  const connecting = async (): Promise<L> => {
    socket = await opening;
    // ssh2 reports a broken stream itself; this keeps a late error from ending the process.
    const stream = socket.stream.on("error", () => {});
    const client = await logIn(stream, attempt);
    return use(client, linkOf(client, stream));
  };
  try {
    return await Promise.race([connecting(), expiry(attempt.signal)]);
  } catch (error) {
    opening.then(({ stream }) => stream.destroy()).catch(() => {});
    throw (error instanceof Unreachable && socket?.explain?.(error)) || error;
  }
}

function linkOf(client: Client, stream: Duplex): Link {
  const { closed, close } = closable();
  client.on("close", close).on("error", close);
  void closed.then(() => {
    client.end();
    // A peer that has gone silent never closes its half.
    setImmediate(() => stream.destroy());
  });
  return { closed, close };
}

function start(client: Client, link: Link, command: string): Promise<Session> {
  return new Promise((resolve, reject) => {
    const fail = (error: unknown): void =>
      reject(
        /open fail|unable to exec/i.test(messageOf(error)) ? noSession() : new Unreachable(printable(messageOf(error))),
      );
    try {
      client.exec(command, (error, channel) => (error ? fail(error) : resolve(sessionOf(channel, link))));
    } catch (error) {
      fail(error);
    }
  });
}

function sessionOf(channel: ClientChannel, link: Link): Session {
  const closed = new Promise<TtysError | undefined>((resolve) => {
    // ssh2 closes the channels of a dead connection too, but without an exit status.
    let exited = false;
    channel.on("exit", () => {
      exited = true;
    });
    const end = (): void => resolve(exited ? undefined : connectionLost());
    channel.on("close", end).on("error", end);
    void link.closed.then(() => setImmediate(end));
  });
  void closed.then(link.close);
  let stderr = "";
  channel.stderr.on("data", (chunk) => {
    stderr = (stderr + chunk).slice(-4000);
  });
  return { stdin: channel, stdout: channel, stderr: () => stderr, closed, close: link.close };
}

function forward(client: Client, { address, port, via }: Endpoint): Promise<Duplex> {
  return new Promise((resolve, reject) => {
    const fail = (error: Error & { reason?: unknown }): void =>
      reject(notForwarded(via?.hop.host ?? "", error.message, error.reason === ADMINISTRATIVELY_PROHIBITED));
    try {
      client.forwardOut("127.0.0.1", 0, address, port, (error, stream) => (error ? fail(error) : resolve(stream)));
    } catch (error) {
      fail(error as Error);
    }
  });
}
