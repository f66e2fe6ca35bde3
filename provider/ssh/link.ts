// What the two transports, ssh2 and openssh, have in common.
import type { Duplex, Readable, Writable } from "node:stream";
import type { TtysError } from "../format/errors";
import type { Credentials } from "./credentials";
import type { Endpoint } from "./endpoint";
import type { HostKeys } from "./host-keys";

/** One try at logging in to one server. */
export interface Attempt {
  readonly endpoint: Endpoint;
  readonly credentials: Credentials;
  readonly hostKeys: HostKeys;
  /** The jump host in front, already logged in to. */
  readonly jump: Jump | undefined;
  /** Fires at the deadline, with an `Unreachable` as its reason. */
  readonly signal: AbortSignal;
}

/** A login that has succeeded. */
export interface Link {
  /** Settles when it ends, for whatever reason. */
  readonly closed: Promise<unknown>;
  close(): void;
}

/** A login that runs one command. */
export interface Session extends Link {
  readonly stdin: Writable;
  readonly stdout: Readable;
  /** The end of standard error so far. */
  stderr(): string;
  /** Settles after the last output, with an error unless it was the command that ended. */
  readonly closed: Promise<TtysError | undefined>;
}

/** A login that carries connections to the hosts behind it. */
export interface Jump extends Link {
  /** Only ssh2 can use a stream. Both transports can use a command, whose input and output are the connection. */
  forward(endpoint: Endpoint): Promise<Duplex> | readonly string[];
  /** Why a command from `forward` has failed, if it was the jump host that refused. */
  refusalIn?(stderr: string): TtysError | undefined;
}

/** Of the errors that these reject with, only `Unreachable` is worth another try. */
export interface Transport {
  session(attempt: Attempt, command: string): Promise<Session>;
  jump(attempt: Attempt): Promise<Jump>;
}

/** A connection is given up after three of these without an answer. */
export const KEEPALIVE_SECONDS = 10;

/** A link that holds nothing, and is closed when it is told so. */
export function closable(): Link {
  let close = (): void => {};
  const closed = new Promise<void>((resolve) => {
    close = resolve;
  });
  return { closed, close };
}
