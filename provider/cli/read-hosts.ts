import { TtysError } from "../format/errors";
import { Hosts, labelOf, requestOptions } from "../host/hosts";
import type { ResolvedHost } from "../inventory/resolve";
import type { CompareRequest, Request } from "../plan/request";
import type { Situation } from "../plan/situation";
import { PATIENCE } from "../ssh/dial";
import { type Limiter, limiter } from "../ssh/limiter";
import { showProgress } from "./output";

export const READING_OPTIONS = {
  inventory: { type: "string" },
  group: { type: "string", multiple: true },
  parallel: { type: "string", default: "32" },
} as const;

export type Reading<T> = { readonly name: string } & ({ readonly value: T } | { readonly failure: string });

/** A host's two files. The gettytab is read only if it has classes to be declared or given back. */
export interface Files {
  readonly ttys: Situation;
  readonly gettytab: Situation | undefined;
}

type Read = (request: Request) => Promise<Situation>;
type Use<T> = (situation: Situation, request: CompareRequest, host: ResolvedHost, readAgain: Read) => T | Promise<T>;

/** Long enough for a host's two files to share a login. */
export const IDLE_MS = 500;

export function limiterFor(parallel: string): Limiter {
  if (!/^[1-9]\d*$/.test(parallel)) throw new TtysError("usage", "--parallel must be a whole number above 0.");
  return limiter(Number(parallel));
}

/** The message without the address in front, since whatever prints it names the host. */
export function failureOn({ target }: ResolvedHost, error: unknown): string {
  if (!(error instanceof TtysError)) throw error;
  const label = `${labelOf(target)}: `;
  return error.message.startsWith(label) ? error.message.slice(label.length) : error.message;
}

/**
 * Reads hosts in parallel and makes something of each. One that fails is named, and does not stop the others.
 * Connections that are `lent` stay open.
 */
export async function readHosts<T>(
  resolved: readonly ResolvedHost[],
  parallel: string,
  use: Use<T>,
  lent?: Hosts,
): Promise<Reading<T>[]> {
  const limit = limiterFor(parallel);
  const hosts = lent ?? new Hosts(IDLE_MS);
  let done = 0;

  const read = async (host: ResolvedHost): Promise<Reading<T>> => {
    const { name, target, entries, classes, unmanaged } = host;
    const readFor: Read = (asked) => hosts.read(target, asked, PATIENCE.commandLine);
    const request: CompareRequest = {
      mode: "compare",
      owner: "",
      stack: "",
      doubted: [],
      inventory: { host: name },
      entries,
      unmanaged,
      comingClasses: classes,
      ...requestOptions(target),
    };
    try {
      return { name, value: await use(await readFor(request), request, host, readFor) };
    } catch (error) {
      return { name, failure: failureOn(host, error) };
    } finally {
      showProgress(`Read ${++done} of ${resolved.length} hosts`);
    }
  };
  try {
    showProgress(`Read 0 of ${resolved.length} hosts`);
    return await Promise.all(resolved.map((host) => limit(() => read(host))));
  } finally {
    showProgress("");
    if (!lent) hosts.close();
  }
}

/** For `readHosts`: makes something of both files. */
export function withBothFiles<T>(use: (files: Files, host: ResolvedHost, request: CompareRequest) => T): Use<T> {
  return async (ttys, request, host, read) => {
    const { classes } = host;
    const isNeeded = classes.size > 0 || ttys.facts.hasClassRecord;
    const gettytab = isNeeded ? await read({ ...request, entries: new Map(), classes }) : undefined;
    return use({ ttys, gettytab }, host, request);
  };
}
