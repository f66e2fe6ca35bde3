import { homedir } from "node:os";
import type { Hop } from "../declaration/connection";
import { TtysError } from "../format/errors";
import { account, readSshConfig, type SshConfig } from "./ssh-config";

/** A hop with everything that ssh's configuration adds. */
export interface Endpoint {
  readonly hop: Hop;
  readonly isJump: boolean;
  readonly address: string;
  readonly port: number;
  readonly user: string;
  readonly keyFiles: readonly string[];
  readonly onlyKeyFiles: boolean;
  readonly hasCertificate: boolean;
  readonly agents: readonly string[];
  /** A key that is new goes into the first. */
  readonly knownHostsFiles: readonly string[];
  readonly hostKeyAlias?: string;
  readonly via?: Endpoint;
  readonly proxyCommand?: string;
}

const DEFAULT_KEYS = ["id_ed25519", "id_ecdsa", "id_rsa", "id_ed25519_sk", "id_ecdsa_sk"].map(
  (name) => `~/.ssh/${name}`,
);
const MOST_HOPS = 8;

const expandHome = (path: string): string => (path.startsWith("~/") ? homedir() + path.slice(1) : path);

/** `earlier` are the jump hosts in front of `hop`, nearest to us first. With none, ssh's configuration decides. */
export async function resolveEndpoint(hop: Hop, earlier: readonly Hop[], depth = 0): Promise<Endpoint> {
  if (depth > MOST_HOPS) {
    throw new TtysError("ssh-config", `ProxyJump goes round in a circle at ${hop.host}. Correct ~/.ssh/config.`);
  }
  const config = await readSshConfig(hop);
  const first = (keyword: string): string | undefined => config.get(keyword)?.find((value) => value !== "none");
  const address = first("hostname") ?? hop.host;
  const port = hop.port ?? Number(first("port") ?? 22);
  const user = hop.user ?? first("user") ?? account().username;
  const tokens: Record<string, string> = {
    "%": "%",
    d: homedir(),
    h: address,
    n: hop.host,
    p: `${port}`,
    r: user,
    u: account().username,
  };
  const expand = (text: string): string => expandHome(text).replace(/%(.)/g, (whole, token) => tokens[token] ?? whole);

  const jumps = earlier.length > 0 ? earlier : (first("proxyjump")?.split(",").map(parseDestination) ?? []);
  const jump = jumps.at(-1);
  const proxyCommand = jump ? undefined : first("proxycommand");
  return {
    hop,
    isJump: depth > 0,
    address,
    port,
    user,
    keyFiles: (config.get("identityfile") ?? DEFAULT_KEYS).map(expand),
    onlyKeyFiles: first("identitiesonly") === "yes",
    hasCertificate: config.has("certificatefile"),
    agents: agentsOf(hop, config).map(expand),
    knownHostsFiles: hop.knownHostsPath ? [expandHome(hop.knownHostsPath)] : knownHostsOf(config).map(expand),
    hostKeyAlias: first("hostkeyalias"),
    via: jump && (await resolveEndpoint({ ...inherited(hop), ...jump }, jumps.slice(0, -1), depth + 1)),
    proxyCommand: proxyCommand && expand(proxyCommand),
  };
}

export function keyPathOf(hop: Hop): string | undefined {
  return hop.privateKeyPath && expandHome(hop.privateKeyPath);
}

/** `[user@]host[:port]`, with an IPv6 address in brackets if there is a port. */
export function parseDestination(text: string): Hop {
  const [, user, rest = ""] = /^(?:ssh:\/\/)?(?:(.*)@)?(.*)$/s.exec(text) ?? [];
  const [, host = rest, port] = /^\[(.*)\](?::(\d+))?$/.exec(rest) ?? /^([^:]*):(\d+)$/.exec(rest) ?? [];
  return { host, ...(port && { port: Number(port) }), ...(user && { user }) };
}

/** What a jump host takes from the host behind it. Never the password, which it would then see. */
function inherited(hop: Hop): Partial<Hop> {
  const { host: _host, port: _port, user: _user, password: _password, hostKey: _hostKey, ...shared } = hop;
  return shared;
}

function agentsOf(hop: Hop, config: SshConfig): string[] {
  const configured = config.get("identityagent")?.[0] ?? "SSH_AUTH_SOCK";
  const variable = /^(?:\$\{?|(?=SSH_AUTH_SOCK$))(\w+)\}?$/.exec(configured)?.[1];
  const current = variable ? process.env[variable] : configured;
  // A socket path in state may be that of an agent long gone, so the current one is tried too.
  return [...new Set([hop.agentSocketPath, current])].filter((path): path is string => !!path && path !== "none");
}

function knownHostsOf(config: SshConfig): string[] {
  const lists = [config.get("userknownhostsfile") ?? ["~/.ssh/known_hosts"], config.get("globalknownhostsfile") ?? []];
  return lists
    .flat()
    .flatMap((list) => list.split(" "))
    .filter((path) => path !== "none");
}
