import { createHash, createHmac } from "node:crypto";
import { appendFileSync, mkdirSync, readFileSync } from "node:fs";
import { dirname } from "node:path";
import { messageOf, TtysError } from "../format/errors";
import { printable } from "../format/text";
import type { Endpoint } from "./endpoint";

interface KnownKey {
  readonly marker: string | undefined;
  readonly hosts: string;
  readonly type: string;
  readonly key: string;
  readonly source: string;
}

const KEY_TYPE = /^(ssh-|ecdsa-|sk-)/;

/** Decides whether a server's key is the one that was expected. */
export class HostKeys {
  private readonly name: string;
  private readonly all: KnownKey[];
  private readonly recorded: KnownKey[];
  private accepted: string | undefined;

  constructor(private readonly endpoint: Endpoint) {
    const { hostKeyAlias, address, port, hop, knownHostsFiles } = endpoint;
    this.name = (hostKeyAlias ?? (port === 22 ? address : `[${address}]:${port}`)).toLowerCase();
    this.all = knownHostsFiles.flatMap(readKnownHosts);
    this.recorded = hop.hostKey ? [pinned(hop.hostKey)] : this.lookUp(this.name, undefined);
  }

  /** The types to ask for first, since a server with several keys shows only one. */
  get preferredTypes(): string[] {
    return [...this.recorded, ...this.portless()].map((known) => known.type);
  }

  /** Why the key is refused, if it is. */
  check(blob: Buffer): TtysError | undefined {
    const key = blob.toString("base64");
    const type = printable(blob.toString("latin1", 4, 4 + blob.readUInt32BE(0)));
    const shown = `${type} key SHA256:${createHash("sha256").update(blob).digest("base64").replace(/=+$/, "")}`;
    const { hop, port, address } = this.endpoint;

    const revoked = this.lookUp(this.name, "@revoked")
      .concat(this.lookUp(address, "@revoked"))
      .find((known) => known.key === key);
    if (revoked) {
      return new TtysError(
        "host-key-revoked",
        `its ${shown} is revoked in ${revoked.source}. Give the host a new key.`,
      );
    }
    if ([...this.recorded, ...this.portless()].some((known) => known.key === key)) return undefined;
    if (hop.hostKeyChecking === "off" && !hop.hostKey) return undefined;

    const [expected] = this.recorded;
    if (expected) {
      const remedy = hop.hostKey ? "update `hostKey`" : `remove the old one with: ssh-keygen -R '${this.name}'`;
      return new TtysError(
        "host-key-changed",
        `the host key has changed: it shows the ${shown}, which is not the one in ${expected.source}. Someone may be intercepting the connection. If the change is genuine, ${remedy}`,
      );
    }
    if (hop.hostKeyChecking === "accept-new") {
      this.accepted = `${this.name} ${type} ${key}\n`;
      return undefined;
    }
    const authority =
      this.lookUp(this.name, "@cert-authority").length > 0
        ? " Host certificates (@cert-authority) are not supported."
        : "";
    return new TtysError(
      "host-key-unknown",
      `the host key is unknown: it shows the ${shown}.${authority} If that is right, record it by logging in once with \`ssh -p ${port} ${hop.host}\`, or set \`hostKey\`, or set \`hostKeyChecking\` to accept-new.`,
    );
  }

  /** Writes down a key that `accept-new` took. It is a step of its own because a preview writes nothing. */
  remember(): void {
    const [file] = this.endpoint.knownHostsFiles;
    if (this.accepted === undefined || file === undefined) return;
    try {
      const existing = readText(file);
      mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
      if (!existing.includes(this.accepted))
        appendFileSync(file, (/(^|\n)$/.test(existing) ? "" : "\n") + this.accepted);
      this.accepted = undefined;
    } catch (error) {
      throw new TtysError(
        "known-hosts",
        `cannot record the new host key (${messageOf(error)}). Set \`knownHostsPath\` to a file that can be written.`,
      );
    }
  }

  /** As ssh does, takes a key that is recorded without the port when none is recorded with it. */
  private portless(): KnownKey[] {
    return this.recorded.length > 0 || this.endpoint.hostKeyAlias
      ? []
      : this.lookUp(this.endpoint.address.toLowerCase(), undefined);
  }

  private lookUp(name: string, marker: string | undefined): KnownKey[] {
    return this.all.filter((known) => known.marker === marker && matchesHost(known.hosts, name));
  }
}

function pinned(line: string): KnownKey {
  const words = line.trim().split(/\s+/);
  const index = words.findIndex((word, at) => KEY_TYPE.test(word) && words[at + 1]?.startsWith("AAAA"));
  const [type, key] = index < 0 ? [] : words.slice(index);
  if (!type || !key)
    throw new TtysError("invalid-value", "`hostKey` must be a public key line, such as: ssh-ed25519 AAAA…");
  return { marker: undefined, hosts: "*", type, key, source: "`hostKey`" };
}

function readText(file: string): string {
  try {
    return readFileSync(file, "utf8");
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "ENOENT") return "";
    throw new TtysError(
      "known-hosts",
      `cannot read ${file} (${messageOf(error)}). Correct it, or set \`knownHostsPath\`.`,
    );
  }
}

function readKnownHosts(file: string): KnownKey[] {
  return readText(file)
    .split("\n")
    .flatMap((line, index) => {
      const words = line.trim().split(/\s+/);
      const marker = words[0]?.startsWith("@") ? words.shift() : undefined;
      const [hosts, type, key] = words;
      return hosts && type && key && !hosts.startsWith("#")
        ? [{ marker, hosts, type, key, source: `${file}:${index + 1}` }]
        : [];
    });
}

function matchesHost(hosts: string, name: string): boolean {
  if (hosts.startsWith("|1|")) {
    const [, , salt = "", hash] = hosts.split("|");
    return createHmac("sha1", Buffer.from(salt, "base64")).update(name).digest("base64") === hash;
  }
  const matching = hosts
    .toLowerCase()
    .split(",")
    .filter((pattern) => matchesPattern(pattern.replace(/^!/, ""), name));
  return matching.length > 0 && !matching.some((pattern) => pattern.startsWith("!"));
}

function matchesPattern(pattern: string, name: string): boolean {
  if (!/[*?]/.test(pattern)) return pattern === name;
  const source = pattern
    .replace(/[\\^$.+()[\]{}|]/g, "\\$&")
    .replace(/\*+/g, ".*")
    .replaceAll("?", ".");
  return new RegExp(`^${source}$`).test(name);
}
