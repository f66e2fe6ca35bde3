import type { Duplex } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import type { Client, ClientChannel } from "ssh2";
import { messageOf, TtysError } from "../format/errors";
import { printable } from "../format/text";
import { connectionLost, Unreachable } from "./errors";
import type { HostKeys } from "./known-hosts";

export interface Output {
  readonly stdout: Buffer;
  readonly stderr: string;
}

const MOST_OUTPUT_BYTES = 32 * 1024 * 1024;
const SESSION_TRIES = 5;

/** An open SSH connection. */
export class Link {
  /** Settles when the connection ends, for whatever reason. */
  readonly closed: Promise<void>;
  private isOpen = true;
  private markClosed: () => void = () => {};
  private turn: Promise<unknown> = Promise.resolve();

  constructor(
    readonly client: Client,
    private readonly socket: Duplex,
    readonly hostKeys: HostKeys,
  ) {
    this.closed = new Promise((resolve) => {
      this.markClosed = resolve;
    });
    client.on("close", () => this.close()).on("error", () => this.close());
  }

  /** Runs commands one after another, which is all that `MaxSessions 1` allows. */
  run(command: string, input: Buffer, seconds: number): Promise<Output> {
    const result = this.turn.then(() => this.runNow(command, input, seconds));
    this.turn = result.catch(() => {});
    return result;
  }

  close(): void {
    if (!this.isOpen) return;
    this.isOpen = false;
    this.markClosed();
    this.client.end();
    // A peer that has gone silent never closes its half.
    setImmediate(() => this.socket.destroy());
  }

  private async runNow(command: string, input: Buffer, seconds: number): Promise<Output> {
    let timer: NodeJS.Timeout | undefined;
    const broken = new Promise<never>((_, reject) => {
      this.closed.then(() => reject(connectionLost()));
      timer = setTimeout(() => {
        reject(
          new Unreachable(
            `a command did not finish within ${seconds} s. If the host is only slow, raise \`commandTimeout\`.`,
          ),
        );
        this.close();
      }, seconds * 1000);
    });
    try {
      const output = await Promise.race([broken, this.execute(command, input)]);
      // ssh2 closes the channels of a dead connection as if their commands had ended.
      return this.isOpen ? output : await broken;
    } finally {
      clearTimeout(timer);
    }
  }

  private async execute(command: string, input: Buffer): Promise<Output> {
    for (let tried = 1; ; tried++) {
      try {
        return await new Promise((resolve, reject) => {
          this.client.exec(command, (error, channel) => (error ? reject(error) : resolve(collect(channel, input))));
        });
      } catch (error) {
        if (error instanceof TtysError) throw error;
        if (!/open fail/i.test(messageOf(error))) throw connectionLost(printable(messageOf(error)));
        // sshd can still be counting the last session a moment after it has closed.
        if (tried === SESSION_TRIES)
          throw new TtysError("no-session", "sshd refuses to open a session. Check MaxSessions in its sshd_config.");
        await sleep(10 * 2 ** tried);
      }
    }
  }
}

function collect(channel: ClientChannel, input: Buffer): Promise<Output> {
  return new Promise((resolve, reject) => {
    const [stdout, stderr]: [Buffer[], Buffer[]] = [[], []];
    let size = 0;
    const into = (chunks: Buffer[]) => (chunk: Buffer) => {
      size += chunk.length;
      if (size <= MOST_OUTPUT_BYTES) return void chunks.push(chunk);
      reject(new TtysError("too-much-output", "the host sends output without end. Check the login's start-up files."));
      channel.close();
    };
    channel.on("data", into(stdout)).on("error", reject).stderr.on("data", into(stderr));
    channel.on("close", () => resolve({ stdout: Buffer.concat(stdout), stderr: Buffer.concat(stderr).toString() }));
    channel.end(input);
  });
}
