import type { Connection } from "../declaration/connection";
import { TtysError } from "../format/errors";
import { firstChoice, hasLiveMaster, secondChance, type TransportName } from "./choice";
import { type Credentials, credentialsFor } from "./credentials";
import { dial, type Patience } from "./dial";
import { accountOf, type Endpoint, resolveEndpoint } from "./endpoint";
import { HostKeys } from "./host-keys";
import { type Limiter, limiter } from "./limiter";
import type { Attempt, Jump, Link, Transport } from "./link";
import { localSession } from "./local";
import { openssh } from "./openssh/transport";
import { Refusals } from "./refusals";
import { Shared } from "./shared";
import { Shell, shellCommand } from "./shell";
import { ssh2 } from "./ssh2/transport";

/** A link, with the host keys of every server on the way to it. */
interface Route<L extends Link> extends Link {
  readonly link: L;
  readonly hostKeys: readonly HostKeys[];
}

type Open<L> = (transport: Transport, attempt: Attempt) => Promise<L>;

const TRANSPORTS: Readonly<Record<TransportName, Transport>> = { ssh2, openssh };

/** sshd starts to drop logins when 10 are in progress (MaxStartups). */
const LOGINS_PER_SERVER = 8;
/** Handshakes compete for our CPU, and with hundreds at once a sound host would miss its deadline. */
const LOGINS_IN_ALL = 48;

/** Equal for two connections that can share a shell. */
export function connectionKey({ commandTimeout: _timeout, ...connection }: Connection): string {
  const sorted = (hop: object): unknown[] =>
    Object.entries(hop)
      .filter(([, value]) => value !== undefined)
      .sort(([a], [b]) => (a < b ? -1 : 1));
  return JSON.stringify(sorted({ ...connection, proxy: connection.proxy && sorted(connection.proxy) }));
}

/** A jump host inherits keys from each host behind it, and is still to be logged in to only once. */
function jumpKey(endpoint: Endpoint): string {
  const { hop, knownHostsFiles, transport, via } = endpoint;
  const trust = hop.hostKey ?? [hop.hostKeyChecking, knownHostsFiles];
  return JSON.stringify([accountOf(endpoint), transport, trust, via && jumpKey(via)]);
}

/** Keeps one shell on each host and one login to each jump host, for one run. */
export class Pool {
  private readonly endpoints = new Map<string, Promise<Endpoint>>();
  private readonly shells: Shared<Route<Shell>>;
  private readonly jumps: Shared<Route<Jump>>;
  private readonly refusals = new Refusals();
  private readonly logins = new Map<string, Limiter>();
  private readonly allLogins = limiter(LOGINS_IN_ALL);

  /** `idleMs` is how long a connection stays open for the next call. */
  constructor(idleMs: number) {
    this.shells = new Shared(idleMs);
    this.jumps = new Shared(idleMs);
  }

  /** Lends the shell to `action`. With `remember`, keys taken by `accept-new` are written to known_hosts. */
  async use<T>(
    connection: Connection,
    patience: Patience,
    remember: boolean,
    action: (shell: Shell) => Promise<T>,
  ): Promise<T> {
    const [route, release] = await this.shells.acquire(connectionKey(connection), () =>
      this.open(connection, patience),
    );
    try {
      for (const hostKeys of remember ? route.hostKeys : []) hostKeys.remember();
      return await action(route.link);
    } finally {
      release();
    }
  }

  close(): void {
    this.shells.close();
    this.jumps.close();
  }

  private async open(connection: Connection, patience: Patience): Promise<Route<Shell>> {
    const command = shellCommand(connection);
    if (connection.transport === "local") {
      const link = new Shell(localSession(command), connection);
      return { link, hostKeys: [], closed: link.closed, close: () => link.close() };
    }
    const key = connectionKey(connection);
    const endpoint = this.endpoints.get(key) ?? resolveEndpoint({ ...connection, transport: connection.transport });
    this.endpoints.set(key, endpoint);
    return this.reach(
      await endpoint,
      patience,
      async (transport, attempt) => new Shell(await transport.session(attempt, command), connection),
    );
  }

  private async reach<L extends Link>(endpoint: Endpoint, patience: Patience, open: Open<L>): Promise<Route<L>> {
    const [credentials, hostKeys] = [await credentialsFor(endpoint), new HostKeys(endpoint)];
    const by = async (name: TransportName, offered: Credentials): Promise<Route<L>> => {
      const [jump, release] = (await this.jumpTo(endpoint, name, patience)) ?? [];
      try {
        const link = await this.refusals.unlessRefused(name, endpoint, offered, () =>
          this.inTurn(endpoint, () =>
            dial(endpoint, patience, (signal) =>
              open(TRANSPORTS[name], { endpoint, credentials: offered, hostKeys, jump: jump?.link, signal }),
            ),
          ),
        );
        void link.closed.then(release);
        return {
          link,
          hostKeys: [hostKeys, ...(jump?.hostKeys ?? [])],
          closed: link.closed,
          close: () => link.close(),
        };
      } catch (error) {
        release?.();
        const others = name === "ssh2" && (await secondChance(endpoint, offered, error));
        if (!others) throw error;
        return by("openssh", others).catch((second: unknown) => {
          // What the user gave was refused by the first.
          throw others !== offered && second instanceof TtysError ? error : second;
        });
      }
    };
    return by(await firstChoice(endpoint, credentials, hostKeys), credentials);
  }

  private async jumpTo(
    endpoint: Endpoint,
    name: TransportName,
    patience: Patience,
  ): Promise<[Route<Jump>, () => void] | undefined> {
    if (!endpoint.via || (name === "openssh" && (await hasLiveMaster(endpoint)))) return undefined;
    // ssh can go on only from a jump host that another ssh has reached.
    const via = name === "openssh" ? { ...endpoint.via, transport: name } : endpoint.via;
    try {
      return await this.jumps.acquire(jumpKey(via), () =>
        this.reach(via, patience, (transport, attempt) => transport.jump(attempt)),
      );
    } catch (error) {
      throw error instanceof TtysError ? error.at(`jump host ${via.hop.host}`) : error;
    }
  }

  private inTurn<T>({ via, address, port }: Endpoint, logIn: () => Promise<T>): Promise<T> {
    const server = JSON.stringify([via?.address, address, port]);
    const limit = this.logins.get(server) ?? limiter(LOGINS_PER_SERVER);
    this.logins.set(server, limit);
    return limit(() => this.allLogins(logIn));
  }
}
