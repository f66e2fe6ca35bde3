import * as pulumi from "@pulumi/pulumi";
import { DEFAULT_PATH } from "../../declaration/declaration";
import type { Context, Properties } from "../inputs";

/** What the resources of one run of a program know of each other. */
export class Program {
  private static readonly runs = new WeakMap<object, Program>();
  /** Settles, for each resource, with its id, or with undefined where it has none yet. */
  readonly ids: Promise<string | undefined>[] = [];
  private readonly files = new Map<string, Map<string, { resource: string }>>();
  private readonly identities = new Map<unknown, number>();

  /** The Automation API runs a program many times in one process, each time with a new monitor. */
  static current(): Program {
    const run = pulumi.runtime.getMonitor() ?? Program;
    const program = Program.runs.get(run) ?? new Program();
    Program.runs.set(run, program);
    return program;
  }

  /**
   * Notes the lines that a resource declares. Only what is plain at this moment counts: waiting for outputs could
   * mean waiting for one of these very resources.
   */
  declare(
    resource: string,
    args: Properties,
    lines: readonly string[],
  ): { clash: Context["clash"]; others: () => string[] } {
    const key = this.fileKey(args);
    const declared = this.files.get(key) ?? new Map<string, { resource: string }>();
    this.files.set(key, declared);
    const self = { resource };
    let clash: Context["clash"];
    for (const line of lines) {
      const earlier = declared.get(line);
      if (earlier) clash ??= { line, resource: earlier.resource };
      else declared.set(line, self);
    }
    return { clash, others: () => [...declared].flatMap(([line, owner]) => (owner === self ? [] : [line])).sort() };
  }

  private fileKey({ connection, root, path }: Properties): string {
    const address = (hop: unknown): unknown[] =>
      isPlain(hop) ? [hop.host, hop.port ?? 22, ...address(hop.proxy)] : [hop];
    const parts = [...address(connection), root ?? "/", path ?? DEFAULT_PATH];
    for (const part of parts) if (!this.identities.has(part)) this.identities.set(part, this.identities.size);
    return parts.map((part) => this.identities.get(part)).join();
  }
}

/** An object whose keys can be read now: neither an Output nor a promise. */
export function isPlain(value: unknown): value is Properties {
  return typeof value === "object" && value !== null && !pulumi.Output.isInstance(value) && !(value instanceof Promise);
}
