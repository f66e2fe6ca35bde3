import type { Connection } from "../declaration/connection";
import { TtysError } from "../format/errors";
import { dial, type Patience } from "./dial";
import { type Endpoint, resolveEndpoint } from "./endpoint";
import { type Limiter, limiter } from "./limiter";
import type { Link } from "./link";

interface Shared {
  readonly link: Promise<Link>;
  users: number;
  idle?: NodeJS.Timeout;
}

/** sshd starts to drop logins when 10 are in progress (MaxStartups). */
const LOGINS_PER_SERVER = 8;
/** Handshakes compete for our CPU, and with hundreds at once a sound host would miss its deadline. */
const LOGINS_IN_ALL = 48;

/** A jump host inherits keys from each host behind it, and is still to be logged in to only once. */
function sharingKey(endpoint: Endpoint): string {
  if (!endpoint.isJump) return JSON.stringify(endpoint);
  const { address, port, user, via, proxyCommand, hop, knownHostsFiles } = endpoint;
  const trust = hop.hostKey ?? [hop.hostKeyChecking, knownHostsFiles];
  return JSON.stringify([address, port, user, via && sharingKey(via), proxyCommand, trust]);
}

/** Keeps one connection to each endpoint, jump hosts included, and closes it when it has stood idle. */
export class Pool {
  private readonly endpoints = new Map<string, Promise<Endpoint>>();
  private readonly shared = new Map<string, Shared>();
  private readonly logins = new Map<string, Limiter>();
  private readonly allLogins = limiter(LOGINS_IN_ALL);

  constructor(private readonly idleMs: number) {}

  /** Lends the link to `action`. With `remember`, keys taken by `accept-new` are written to known_hosts. */
  async use<T>(
    connection: Connection,
    patience: Patience,
    remember: boolean,
    action: (link: Link) => Promise<T>,
  ): Promise<T> {
    const endpoint = await this.endpointOf(connection);
    const [link, release] = await this.acquire(endpoint, patience);
    try {
      for (let hop = remember ? endpoint : undefined; hop; hop = hop.via) {
        (await this.shared.get(sharingKey(hop))?.link)?.hostKeys.remember();
      }
      return await action(link);
    } finally {
      release();
    }
  }

  close(): void {
    for (const { link } of this.shared.values()) link.then((open) => open.close()).catch(() => {});
  }

  private endpointOf({ proxy, become: _become, commandTimeout: _timeout, ...hop }: Connection): Promise<Endpoint> {
    const key = JSON.stringify([hop, proxy]);
    const endpoint = this.endpoints.get(key) ?? resolveEndpoint(hop, proxy ? [proxy] : []);
    this.endpoints.set(key, endpoint);
    return endpoint;
  }

  private async acquire(endpoint: Endpoint, patience: Patience): Promise<[Link, () => void]> {
    const key = sharingKey(endpoint);
    const forget = (): void => {
      if (this.shared.get(key) === entry) this.shared.delete(key);
    };
    let found = this.shared.get(key);
    if (!found) {
      found = { link: this.open(endpoint, patience), users: 0 };
      this.shared.set(key, found);
      found.link.then((link) => link.closed).then(forget, forget);
    }
    const entry = found;
    entry.users++;
    clearTimeout(entry.idle);
    const link = await entry.link;
    const retire = (): void => {
      forget();
      link.close();
    };
    const release = (): void => {
      if (--entry.users === 0) entry.idle = setTimeout(retire, this.idleMs).unref();
    };
    return [link, release];
  }

  private async open(endpoint: Endpoint, patience: Patience): Promise<Link> {
    const { via, address, port } = endpoint;
    const [jump, release] = via
      ? await this.acquire(via, patience).catch((error) => {
          throw error instanceof TtysError ? error.at(`jump host ${via.hop.host}`) : error;
        })
      : [];
    const server = JSON.stringify([via?.address, address, port]);
    const limit = this.logins.get(server) ?? limiter(LOGINS_PER_SERVER);
    this.logins.set(server, limit);
    const opening = limit(() => this.allLogins(() => dial(endpoint, jump?.client, patience)));
    opening.then((link) => link.closed).then(release, release ?? (() => {}));
    return opening;
  }
}
