import { createHash } from "node:crypto";
import { TtysError } from "../format/errors";
import { printable } from "../format/text";
import { typeOfKey } from "./agent";
import type { Endpoint } from "./endpoint";
import { addKnownHost, type KnownKey, matchesHost, readKnownHosts } from "./known-hosts";
import { optionPath, shellWord } from "./quoting";

const KEY_TYPE = /^(ssh-|ecdsa-|sk-)/;

const fingerprintOf = (key: string): string =>
  `SHA256:${createHash("sha256").update(key, "base64").digest("base64").replace(/=+$/, "")}`;

/** The rules for one server's key, which both transports follow. */
export class HostKeys {
  readonly pinned: KnownKey | undefined;
  readonly revoked: readonly KnownKey[];
  /** Whether known_hosts trusts an authority for this host. Only ssh can check a certificate. */
  readonly hasAuthority: boolean;
  private readonly name: string;
  private readonly recorded: KnownKey[];
  /** As ssh does, takes a key that is recorded without the port when none is recorded with it. */
  private readonly portless: KnownKey[];
  private accepted: Pick<KnownKey, "type" | "key"> | undefined;

  constructor(private readonly endpoint: Endpoint) {
    const { hostKeyAlias, address, port, hop, knownHostsFiles } = endpoint;
    this.name = (hostKeyAlias ?? (port === 22 ? address : `[${address}]:${port}`)).toLowerCase();
    const all = knownHostsFiles.flatMap(readKnownHosts);
    const lookUp = (marker: string | undefined, ...names: string[]): KnownKey[] =>
      all.filter((known) => known.marker === marker && names.some((name) => matchesHost(known.hosts, name)));
    const bare = address.toLowerCase();
    this.pinned = hop.hostKey ? pinned(hop.hostKey) : undefined;
    this.recorded = this.pinned ? [this.pinned] : lookUp(undefined, this.name);
    this.portless = this.recorded.length > 0 || hostKeyAlias ? [] : lookUp(undefined, bare);
    this.revoked = lookUp("@revoked", this.name, bare);
    this.hasAuthority = !this.pinned && lookUp("@cert-authority", this.name, bare).length > 0;
  }

  /** The types to ask for first, since a server with several keys shows only one. */
  get preferredTypes(): string[] {
    return [...this.recorded, ...this.portless].map((known) => known.type);
  }

  get checking(): "strict" | "accept-new" | "off" {
    return this.pinned ? "strict" : (this.endpoint.hop.hostKeyChecking ?? "strict");
  }

  /** Why the key is refused, if it is. */
  check(blob: Buffer): TtysError | undefined {
    const [type, key] = [typeOfKey(blob), blob.toString("base64")];
    const isAmong = (keys: readonly KnownKey[]): boolean => keys.some((known) => known.key === key);
    if (!isAmong(this.revoked)) {
      if (isAmong([...this.recorded, ...this.portless]) || this.checking === "off") return undefined;
      if (this.checking === "accept-new" && this.recorded.length === 0) return void this.accept({ type, key });
    }
    return this.refusal(type, fingerprintOf(key));
  }

  /** Explains a key that has been refused. ssh may know of lists that revoke it, or of keys, that we do not read. */
  refusal(type: string, fingerprint: string, bySsh: { revokedIn?: string; recordedIn?: string } = {}): TtysError {
    const shown = printable(`${type} key ${fingerprint}`);
    const { hop, port, knownHostsFiles } = this.endpoint;
    const revokedIn = this.revoked.find(({ key }) => fingerprintOf(key) === fingerprint)?.source ?? bySsh.revokedIn;
    if (revokedIn) {
      return new TtysError("host-key-revoked", `its ${shown} is revoked in ${revokedIn}. Give the host a new key.`);
    }
    const recordedIn = this.recorded[0]?.source ?? bySsh.recordedIn;
    if (recordedIn) {
      const remedy = this.pinned ? "update `hostKey`" : this.removal(recordedIn);
      return new TtysError(
        "host-key-changed",
        `the host key has changed: it shows the ${shown}, which is not the one in ${recordedIn}. Someone may be intercepting the connection. If the change is genuine, ${remedy}`,
      );
    }
    const authority = this.hasAuthority
      ? " For @cert-authority to vouch for it, it needs a valid certificate, and the transport must be openssh."
      : "";
    const file = hop.knownHostsPath && knownHostsFiles[0];
    const into = file ? ` -o ${shellWord(`UserKnownHostsFile=${optionPath(file)}`)}` : "";
    return new TtysError(
      "host-key-unknown",
      `the host key is unknown: it shows the ${shown}.${authority} If that is right, record it by logging in once with \`ssh${into} -p ${port} ${hop.host}\`, or set \`hostKey\`, or set \`hostKeyChecking\` to accept-new.`,
    );
  }

  /** Without `-f`, ssh-keygen edits ~/.ssh/known_hosts, whatever ssh's configuration says. */
  private removal(recordedIn: string): string {
    const sources = [recordedIn, ...this.recorded.map(({ source }) => source)];
    const holding = new Set(sources.map((source) => source.replace(/:\d+$/, "")));
    const commands = [...holding]
      .filter((file) => this.endpoint.knownHostsFiles.includes(file))
      .map((file) => `ssh-keygen -R ${shellWord(this.name)} -f ${shellWord(file)}`);
    return commands.length > 0 ? `remove the old one with: ${commands.join("; ")}` : "remove the old one there.";
  }

  /** Notes a key that was not known, for `remember`. */
  accept(key: Pick<KnownKey, "type" | "key">): void {
    if (this.checking === "accept-new") this.accepted = key;
  }

  /** Writes down a key that `accept-new` took. It is a step of its own because a preview writes nothing. */
  remember(): void {
    const { knownHostsFiles, config } = this.endpoint;
    if (!this.accepted || !knownHostsFiles[0]) return;
    addKnownHost(knownHostsFiles[0], this.name, this.accepted, config.isOn("hashknownhosts"));
    this.accepted = undefined;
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
