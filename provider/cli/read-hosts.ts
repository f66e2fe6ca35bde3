import { TtysError } from "../format/errors";
import { Hosts, labelOf, requestOptions } from "../host/hosts";
import type { ResolvedHost } from "../inventory/resolve";
import type { Request } from "../plan/request";
import type { Situation } from "../plan/situation";
import { PATIENCE } from "../ssh/dial";
import { limiter } from "../ssh/limiter";

export const READING_OPTIONS = {
  inventory: { type: "string" },
  group: { type: "string", multiple: true },
  parallel: { type: "string", default: "32" },
} as const;

export type Reading<T> = { readonly name: string } & ({ readonly value: T } | { readonly failure: string });

const IDLE_MS = 500;

/** Reads hosts in parallel and makes something of each. One that fails is named, and does not stop the others. */
export async function readHosts<T>(
  resolved: readonly ResolvedHost[],
  parallel: string,
  use: (
    situation: Situation,
    request: Request,
    host: ResolvedHost,
    readAgain: (request: Request) => Promise<Situation>,
  ) => T | Promise<T>,
): Promise<Reading<T>[]> {
  if (!/^[1-9]\d*$/.test(parallel)) throw new TtysError("usage", "--parallel must be a whole number above 0.");
  const hosts = new Hosts(IDLE_MS);
  const limit = limiter(Number(parallel));
  let done = 0;
  const progress = (text: string): unknown => process.stderr.isTTY && process.stderr.write(`\r\x1b[K${text}`);

  const read = async (host: ResolvedHost): Promise<Reading<T>> => {
    const { name, target, entries, classes, unmanaged } = host;
    const readFor = (asked: Request): Promise<Situation> => hosts.read(target, asked, PATIENCE.commandLine);
    const request: Request = {
      owner: "",
      inventory: { host: name },
      others: [],
      entries,
      unmanaged,
      comingClasses: classes.size > 0 ? classes : undefined,
      ...requestOptions(target),
    };
    try {
      return { name, value: await use(await readFor(request), request, host, readFor) };
    } catch (error) {
      if (!(error instanceof TtysError)) throw error;
      const label = `${labelOf(target)}: `;
      return { name, failure: error.message.startsWith(label) ? error.message.slice(label.length) : error.message };
    } finally {
      progress(`Read ${++done} of ${resolved.length} hosts`);
    }
  };
  try {
    progress(`Read 0 of ${resolved.length} hosts`);
    return await Promise.all(resolved.map((host) => limit(() => read(host))));
  } finally {
    progress("");
    hosts.close();
  }
}
