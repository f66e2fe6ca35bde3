import type * as pulumi from "@pulumi/pulumi";
import type { Declaration } from "../../declaration/declaration";
import { DEFAULT_PATH } from "../../declaration/target";
import { FIELD_NAMES, pickFields } from "../../format/ttys/fields";
import { isPattern } from "../../format/ttys/patterns";
import { isSecondName } from "../../system/terminals";
import type { Context, Kind, Properties } from "../inputs";
import { isDeferred, isPlain } from "./known";
import { stageOf } from "./login-order";

interface Neighbour {
  readonly kind: Kind;
  readonly name: string;
  readonly args: Properties;
  resource?: pulumi.Resource;
}

/** How a new resource stands to the others of its host. */
export interface Standing {
  readonly clash: Context["clash"];
  /** The lines that other resources have declared in the same file, so far. */
  others(): string[];
  /** For a resource that turns a line on: what the others, so far, do to lines that may be on the same port. */
  readonly twins?: () => Pick<Context, "goingOff" | "staying">;
  /** What it has to wait for, so that a class is there for as long as anything names it. */
  readonly prerequisites: pulumi.Resource[];
  made(resource: pulumi.Resource): void;
}

/**
 * What the resources of one program know of each other. Only what is plain when a resource is made counts: waiting for
 * outputs could mean waiting for one of these very resources.
 */
export class Neighbours {
  private readonly hosts = new Map<string, Neighbour[]>();
  private readonly files = new Map<string, Map<string, Neighbour>>();
  private readonly identities = new Map<unknown, number>();

  declare(kind: Kind, name: string, args: Properties): Standing {
    const self: Neighbour = { kind, name, args };
    const host = this.keyOf(...addressOf(args.connection), args.root ?? "/");
    const earlier = this.hosts.get(host) ?? [];
    const prerequisites = earlier.flatMap((other) => (other.resource && waitsFor(self, other) ? [other.resource] : []));
    this.hosts.set(host, earlier);
    earlier.push(self);

    const file = this.keyOf(host, kind === "class" ? "gettytab" : (args.path ?? DEFAULT_PATH));
    const declared = this.files.get(file) ?? new Map<string, Neighbour>();
    this.files.set(file, declared);
    const ofFile = (): Neighbour[] =>
      earlier.filter((other) => other !== self && other.kind !== "class" && other.args.path === args.path);
    let clash: Context["clash"];
    for (const line of plainNames(self)) {
      const owner = declared.get(line);
      if (owner) clash ??= { line, resource: owner.name };
      else declared.set(line, self);
    }
    return {
      clash,
      others: () => [...declared].flatMap(([line, owner]) => (owner === self ? [] : [line])).sort(),
      ...(declarationsOf(self).some(([, line]) => turnsOn(line)) && { twins: () => twinsOf(self, ofFile()) }),
      prerequisites,
      made: (resource) => {
        self.resource = resource;
      },
    };
  }

  /** An Output is equal only to itself. */
  private keyOf(...parts: unknown[]): string {
    for (const part of parts) if (!this.identities.has(part)) this.identities.set(part, this.identities.size);
    return parts.map((part) => this.identities.get(part)).join();
  }
}

function addressOf(hop: unknown): unknown[] {
  return isPlain(hop) ? [hop.host, hop.port ?? 22, ...addressOf(hop.proxy)] : [hop];
}

function plainNames({ kind, args: { name, entries } }: Neighbour): string[] {
  if (kind !== "file") return typeof name === "string" ? [name] : [];
  return isPlain(entries) ? Object.keys(entries) : [];
}

function declarationsOf({ kind, args }: Neighbour): [string, Declaration][] {
  const all =
    kind === "file" ? Object.entries(isPlain(args.entries) ? args.entries : {}) : [[args.name, args] as const];
  return all.flatMap(([key, line]): [string, Declaration][] =>
    kind !== "class" && typeof key === "string" ? [[key, isPlain(line) ? line : {}]] : [],
  );
}

const turnsOn = ({ status }: Declaration): boolean => typeof status === "string" && status !== "off";

/** Every terminal that `unmanaged` can turn off, which `console` is not. */
const SWEPT = ["constty", "tty*", "cua*", "dty*"];

function twinsOf(self: Neighbour, others: readonly Neighbour[]): Pick<Context, "goingOff" | "staying"> {
  const mayBeSecond = (key: string): boolean => isSecondName(key) || isPattern(key);
  const sharesWithAny = declarationsOf(self).some(([key, line]) => turnsOn(line) && mayBeSecond(key));
  const lines = others.flatMap(declarationsOf).filter(([key]) => sharesWithAny || mayBeSecond(key));
  const keysOf = (off: boolean): string[] =>
    lines.filter(([, { status, absent }]) => (status === "off" || absent === true) === off).map(([key]) => key);
  const sweeps = others.some(({ args }) => args.unmanaged === "off" || args.unmanaged === "remove");
  const goingOff = [...keysOf(true), ...(sweeps ? SWEPT : [])].sort();
  return { ...(goingOff.length > 0 && { goingOff }), staying: keysOf(false).sort() };
}

function waitsFor({ kind, args }: Neighbour, earlier: Neighbour): boolean {
  const isRemoval = (each: Properties): boolean => each.absent === true;
  if (kind === "class" && isRemoval(args)) return earlier.kind !== "class" || !isRemoval(earlier.args);
  if (earlier.kind !== "class" || isRemoval(earlier.args)) return false;
  if (kind === "class") return isPlain(args.capabilities) && args.capabilities.tc === earlier.args.name;
  // The line may name the class, or a login that it gives up may be replaced by one that does.
  return (
    kind === "file" ||
    isDeferred(pickFields(args, FIELD_NAMES)) ||
    isDeferred(args.absent) ||
    stageOf(args) !== undefined
  );
}
