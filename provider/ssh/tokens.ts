// `ssh -G` prints most options with their tokens replaced. These are the ones that it prints as they were written.
import { homedir, hostname } from "node:os";
import type { Hop } from "../declaration/connection";
import { account, expandedBySsh } from "./ssh-config";

interface Destination {
  readonly hop: Hop;
  readonly address: string;
  readonly port: number;
  readonly user: string;
  readonly hostKeyAlias?: string;
}

const HOME = /^~[^/\\]*/g;
const IN_KEY_FILE = /^~[^/\\]*|%.|\$\{[^}]+\}/g;
/** ssh hands a jump host's name to a shell, which replaces variables. */
const IN_JUMP = /%[%hknpr]|\$\{\w+\}|\$\w+/g;
/** What goes into the hash depends on ssh's release, and another user's home on the password database. */
const ONLY_SSH_KNOWS = /^(%[Cj]|~.+)$/;

/** The TOKENS of ssh_config(5) for one host. One that has no value stays as it is. */
export class Tokens {
  private readonly hop: Hop;
  private readonly values: Map<string, string>;

  constructor({ hop, address, port, user, hostKeyAlias }: Destination) {
    this.hop = hop;
    this.values = new Map([
      ["~", homedir()],
      ["%%", "%"],
      ["%d", homedir()],
      ["%h", address],
      ["%i", `${process.getuid?.()}`],
      ["%k", hostKeyAlias ?? hop.host],
      ["%L", hostname().replace(/\..*/, "")],
      ["%l", hostname()],
      ["%n", hop.host],
      ["%p", `${port}`],
      ["%r", user],
      ["%u", account().username],
    ]);
  }

  inProxyCommand(command: string): string {
    return this.replace(command, /%./g);
  }

  /** Takes the hop already parsed, since a value may hold an `@` or a colon. */
  inProxyJump({ host, user, ...rest }: Hop): Hop {
    return { ...rest, host: this.replace(host, IN_JUMP), ...(user && { user: this.replace(user, IN_JUMP) }) };
  }

  inIdentityFile(path: string): Promise<string> {
    return this.replaceWithSsh(path, IN_KEY_FILE);
  }

  inKnownHostsFile(path: string): Promise<string> {
    return this.replaceWithSsh(path, HOME);
  }

  private async replaceWithSsh(text: string, pattern: RegExp): Promise<string> {
    for (const token of text.match(pattern) ?? []) {
      if (ONLY_SSH_KNOWS.test(token)) this.values.set(token, (await expandedBySsh(this.hop, token)) ?? token);
    }
    return this.replace(text, pattern);
  }

  /** In one pass, so that no value is read for tokens again. */
  private replace(text: string, pattern: RegExp): string {
    return text.replace(pattern, (token) => {
      const variable = /^\$\{?([^}]+)/.exec(token)?.[1];
      return (variable ? process.env[variable] : this.values.get(token)) ?? token;
    });
  }
}
