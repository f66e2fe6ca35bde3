import { homedir } from "node:os";
import { type Connection, type Hop, TRANSPORTS } from "../declaration/connection";
import { TtysError } from "../format/errors";
import { account, readSshConfig, type SshConfig } from "./ssh-config";
import { Tokens } from "./tokens";

/** A hop with everything that ssh's configuration adds. */
export interface Endpoint {
  readonly hop: Hop;
  readonly transport: (typeof TRANSPORTS)[number];
  readonly config: SshConfig;
  readonly isJump: boolean;
  readonly address: string;
  readonly port: number;
  readonly user: string;
  readonly keyFiles: readonly string[];
  readonly agents: readonly string[];
  /** A key that is new goes into the first. */
  readonly knownHostsFiles: readonly string[];
  readonly hostKeyAlias?: string;
  /** Where an ssh that is already logged in may be listening. */
  readonly controlPath?: string;
  /** Seconds for the server to greet us. */
  readonly connectTimeout?: number;
  readonly via?: Endpoint;
  readonly proxyCommand?: string;
}

const TRANSPORT_VARIABLE = "BSD_TTYS_TRANSPORT";
const DEFAULT_KEYS = ["id_rsa", "id_ecdsa", "id_ecdsa_sk", "id_ed25519", "id_ed25519_sk"].map(
  (name) => `~/.ssh/${name}`,
);
const MOST_HOPS = 8;

const expandHome = (path: string): string => (path.startsWith("~/") ? homedir() + path.slice(1) : path);

export async function resolveEndpoint(
  connection: Connection & Partial<Pick<Endpoint, "transport">>,
): Promise<Endpoint> {
  const { proxy, become: _become, commandTimeout: _timeout, transport = defaultTransport(), ...hop } = connection;
  const endpoint = await resolveHop(hop, transport, proxy ? [proxy] : [], 0);
  // Behind another jump host the same name can be another machine, and ssh's sockets are not named by the route.
  return proxy ? { ...endpoint, controlPath: undefined } : endpoint;
}

function defaultTransport(): Endpoint["transport"] {
  const transport = TRANSPORTS.find((name) => name === (process.env[TRANSPORT_VARIABLE] || "auto"));
  if (!transport)
    throw new TtysError("invalid-value", `${TRANSPORT_VARIABLE} must be one of ${TRANSPORTS.join(", ")}.`);
  return transport;
}

/** `earlier` are the jump hosts in front of `hop`, nearest to us first. With none, ssh's configuration decides. */
async function resolveHop(
  hop: Hop,
  transport: Endpoint["transport"],
  earlier: readonly Hop[],
  depth: number,
): Promise<Endpoint> {
  if (depth > MOST_HOPS) {
    throw new TtysError("ssh-config", `ProxyJump goes round in a circle at ${hop.host}. Correct ~/.ssh/config.`);
  }
  const config = await readSshConfig(hop);
  const address = config.first("hostname") ?? hop.host;
  const port = hop.port ?? Number(config.first("port") ?? 22);
  const user = hop.user ?? config.first("user") ?? account().username;
  const hostKeyAlias = config.first("hostkeyalias");
  const tokens = new Tokens({ hop, address, port, user, hostKeyAlias });
  const keyFiles = (config.all("identityfile") ?? DEFAULT_KEYS).filter((path) => path !== "none");

  const configured = config.first("proxyjump")?.split(",").map(parseDestination) ?? [];
  const jumps = earlier.length > 0 ? earlier : configured.map((each) => tokens.inProxyJump(each));
  const jump = jumps.at(-1);
  const proxyCommand = jump ? undefined : config.first("proxycommand");
  // Whose key the server showed to another ssh cannot be checked.
  const controlPath = hop.hostKey ? undefined : config.first("controlpath");
  return {
    hop,
    transport,
    config,
    isJump: depth > 0,
    address,
    port,
    user,
    keyFiles: await Promise.all(keyFiles.map((path) => tokens.inIdentityFile(path))),
    agents: agentsOf(hop, config).map(expandHome),
    knownHostsFiles: hop.knownHostsPath ? [expandHome(hop.knownHostsPath)] : await knownHostsOf(config, tokens),
    hostKeyAlias,
    controlPath: controlPath && expandHome(controlPath),
    connectTimeout: (hop.perDialTimeout === undefined && Number(config.first("connecttimeout"))) || undefined,
    via: jump && (await resolveHop({ ...inherited(hop), ...jump }, transport, jumps.slice(0, -1), depth + 1)),
    proxyCommand: proxyCommand && tokens.inProxyCommand(proxyCommand),
  };
}

export function keyPathOf(hop: Hop): string | undefined {
  return hop.privateKeyPath && expandHome(hop.privateKeyPath);
}

/** Equal for two endpoints that are one account on one server, by one route. */
export function accountOf({ address, port, user, via, proxyCommand }: Endpoint): string {
  return JSON.stringify([address, port, user, via && accountOf(via), proxyCommand]);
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
  const configured = config.all("identityagent")?.[0] ?? "SSH_AUTH_SOCK";
  const variable = /^(?:\$\{?|(?=SSH_AUTH_SOCK$))(\w+)\}?$/.exec(configured)?.[1];
  const current = variable ? process.env[variable] : configured;
  // A socket path in state may be that of an agent long gone, so the current one is tried too.
  return [...new Set([hop.agentSocketPath, current])].filter((path): path is string => !!path && path !== "none");
}

function knownHostsOf(config: SshConfig, tokens: Tokens): Promise<string[]> {
  const user = config.paths("userknownhostsfile") ?? ["~/.ssh/known_hosts"];
  const files = [...user, ...(config.paths("globalknownhostsfile") ?? [])];
  return Promise.all(files.map((path) => tokens.inKnownHostsFile(path)));
}
