import * as z from "zod";
import { textProblem } from "../format/values";
import { checked, expecting, type Spelling } from "./schema";

/** One SSH server: the host itself, or the jump host in front of it. */
export interface Hop {
  /** A name, an address or an alias from `~/.ssh/config`. Required. */
  host: string;
  /** Default: from `~/.ssh/config`, or 22. */
  port?: number;
  /** Default: from `~/.ssh/config`, or your own user name. */
  user?: string;
  /** For password and keyboard-interactive logins. Default: `BSD_TTYS_PASSWORD`, or stack config. */
  password?: string;
  /** The text of a private key. Default: `BSD_TTYS_PRIVATE_KEY`, or stack config. */
  privateKey?: string;
  /** A private key file. Default: the files that ssh would try. */
  privateKeyPath?: string;
  /** The passphrase of the key. Default: `BSD_TTYS_PRIVATE_KEY_PASSWORD`, or stack config. */
  privateKeyPassword?: string;
  /** The agent's socket. Default: `IdentityAgent` from `~/.ssh/config`, or `SSH_AUTH_SOCK`. */
  agentSocketPath?: string;
  /** The one public key line to accept from the server. Default: those in known_hosts. */
  hostKey?: string;
  /** Default: the files that ssh would read. */
  knownHostsPath?: string;
  /** `accept-new` records a key that is unknown, and `off` takes any that is not revoked. Default: `strict`. */
  hostKeyChecking?: "strict" | "accept-new" | "off";
  /** How many times to try connecting for a write (a read tries at most twice); -1 means the most allowed, 100. Default: 5. */
  dialErrorLimit?: number;
  /** Seconds for each try, login included; 0 is no limit. Default: 15, on top of ssh's `ConnectTimeout`. */
  perDialTimeout?: number;
}

/** How to reach a host. Every field of `@pulumi/command`'s remote connection is accepted. */
export interface Connection extends Hop {
  /** A jump host. Default: `ProxyJump` or `ProxyCommand` from `~/.ssh/config`. */
  proxy?: Hop;
  /** How to become root. It must not need a password. Default: stay the login user. */
  become?: "doas" | "sudo";
  /** Seconds for each remote command. Default: 60. */
  commandTimeout?: number;
  /**
   * `openssh` runs your own `ssh`. `auto` is `ssh2` unless the host needs `ssh`. `local` is this machine, whatever `host`
   * says. Default: `BSD_TTYS_TRANSPORT`, or `auto`.
   */
  transport?: (typeof TRANSPORTS)[number] | "local";
}

/** Those that the environment may choose. `local` there would send every host's lines to this machine. */
export const TRANSPORTS = ["auto", "ssh2", "openssh"] as const;
export const LOCAL_HOST = "localhost";
export const CREDENTIALS = ["password", "privateKey", "privateKeyPassword"] as const;

// Both reach ssh's command line and a user's ProxyCommand, so they are held to what ssh itself accepts there.
export const hostProblem = (host: string): string | undefined =>
  /^[\w:][\w.:%+-]*$/.test(host) ? undefined : "must be a host name, an address or an ssh alias, with no user or port";
const userProblem = (user: string): string | undefined =>
  /^[\w.][\w.@+-]*$/.test(user) ? undefined : "must be a login name";

const seconds = (): z.ZodType<number> =>
  z.number(expecting("a number of seconds, above 0 and at most 86400")).positive().max(86_400);

/** The fields of a hop that are safe to keep in Git. */
export function hopShape(spelling: Spelling): z.ZodRawShape & { host: z.ZodType<string> } {
  const text = checked(spelling.text, textProblem).optional();
  return {
    host: checked(spelling.text, hostProblem),
    port: spelling.number(z.int(expecting("a whole number from 1 to 65535")).min(1).max(65_535)).optional(),
    user: checked(spelling.text, userProblem).optional(),
    privateKeyPath: text,
    agentSocketPath: text,
    hostKey: spelling.text.optional(),
    knownHostsPath: text,
    hostKeyChecking: spelling.choice(["strict", "accept-new", "off"]).optional(),
    dialErrorLimit: spelling.number(z.int(expecting("a whole number from -1 up")).min(-1)).optional(),
    perDialTimeout: spelling
      .number(z.number(expecting("a number of seconds, from 0 to 86400")).min(0).max(86_400))
      .optional(),
  };
}

export function sessionShape(spelling: Spelling): z.ZodRawShape {
  return {
    become: spelling.choice(["doas", "sudo"]).optional(),
    commandTimeout: spelling.number(seconds()).optional(),
    transport: spelling.choice([...TRANSPORTS, "local"]).optional(),
  };
}
