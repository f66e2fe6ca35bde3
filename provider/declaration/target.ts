import type { Dialect } from "../format/dialects";
import type { Connection } from "./connection";
import type { GuardCode } from "./guard-codes";

/** Which file to manage, and how. */
export interface Target {
  /** How to reach the host. Required. */
  connection: Connection;
  /** The tree of a jail or a mounted image. Every path that is read or written is under it. Default: `/`. */
  root?: string;
  /** Default: `/etc/ttys`, or on NetBSD `/etc/ttys.<machine>` where that exists. */
  path?: string;
  /** How the file is read. Default: from the host's `uname`. */
  dialect?: Dialect;
  /** `true` sends HUP to init; a string is a shell command to run instead. Default: true, but false with `root` or another `path`. */
  reload?: boolean | string;
  /** Codes of the guards to pass over. Default: none. */
  allow?: GuardCode[];
  /** Restart an idle getty that would keep its old command, device flags or class. Default: false. */
  restart?: boolean;
  /** After the reload, check that each line that starts or restarts works; if not, restore the file and fail. Default: false. */
  verify?: boolean;
}

export const DEFAULT_PATH = "/etc/ttys";

const normal = (path: string): string =>
  `/${path
    .split("/")
    .filter((part) => part !== "" && part !== ".")
    .join("/")}`;

export function rootOf(target: Pick<Target, "root">): string {
  return normal(target.root ?? "/");
}

export function pathOf(target: Pick<Target, "path">): string {
  return normal(target.path ?? DEFAULT_PATH);
}

export function reloadOf(target: Target): boolean | string {
  return target.reload ?? (rootOf(target) === "/" && pathOf(target) === DEFAULT_PATH);
}

/** Equal for two targets that are certainly one file. Other names for it show only on the host. */
export function fileIdentity(target: Target): string {
  const { host, port, proxy, transport } = target.connection;
  if (transport === "local") return JSON.stringify([transport, normal(rootOf(target) + pathOf(target))]);
  const via = proxy && [proxy.host.toLowerCase(), proxy.port ?? 22];
  return JSON.stringify([host.toLowerCase(), port ?? 22, via, normal(rootOf(target) + pathOf(target))]);
}
