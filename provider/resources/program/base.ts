import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";
import * as pulumi from "@pulumi/pulumi";
import { type Connection, CREDENTIALS, type Hop, LOCAL_HOST } from "../../declaration/connection";
import type { Target } from "../../declaration/target";
import type { Dialect } from "../../format/dialects";
import { isPattern } from "../../format/ttys/patterns";
import { CLASS_NAMES, type Context, type Kind, type Properties } from "../inputs";
import { StubbedResource } from "../internals/stub";
import { mayBeTransformed, transformLast } from "../internals/transforms";
import { isDeferred, isPlain, known } from "./known";
import { CONFIG_NAMESPACE, Program, stackName } from "./program";
import { holdsCredential, keepSecrets, secrecyMarkers, withPatternsSealed } from "./secrecy";

/** `T`, with every field open to a promise or an Output. */
export type Inputs<T> = { [Key in keyof T]: pulumi.Input<T[Key]> };

/** How to reach a host. A connection object for `@pulumi/command` fits. */
export interface ConnectionArgs extends Inputs<Omit<Connection, "proxy">> {
  /** A jump host. Default: `ProxyJump` or `ProxyCommand` from `~/.ssh/config`. */
  proxy?: pulumi.Input<Inputs<Hop> | undefined>;
}

/** The machine that runs Pulumi, for an image tree under `root`. */
export interface LocalConnectionArgs extends Inputs<Pick<Connection, "become" | "commandTimeout">> {
  /** Required. */
  transport: "local";
}

/** Which file to manage, and how. */
export interface TargetArgs extends Inputs<Omit<Target, "connection">> {
  /** How to reach the host. Required. */
  connection: pulumi.Input<ConnectionArgs | LocalConnectionArgs>;
}

/** How a fleet tells a resource where it came from. It is not an input that users write. */
export const FLEET_CONTEXT: unique symbol = Symbol("fleet context");

export interface FromFleet extends Partial<Context> {
  /** The hosts of a wave, for its first resource. The engine shows the provider only a few resources at a time. */
  coming?: readonly Target[];
}

/** The engine shuffles resources that reach it together, and the one with `coming` is of use only at the front. */
const HEAD_START_MS = 30;

/** What `TtysEntry`, `TtysFile` and `GettyClass` have in common. */
export abstract class TtysResource extends StubbedResource {
  /** The dialect in which the file was read. */
  declare readonly dialect: pulumi.Output<Dialect>;
  /** The file's full path on the host, with links followed. */
  declare readonly file: pulumi.Output<string>;

  protected constructor(
    kind: Kind,
    name: string,
    args: TargetArgs,
    outputs: readonly string[],
    opts: pulumi.CustomResourceOptions = {},
  ) {
    const {
      connection,
      [FLEET_CONTEXT]: { coming, ...fromFleet } = {},
      ...declared
    } = { ...args } as Properties & { [FLEET_CONTEXT]?: FromFleet };
    // The engine cannot pass `import` to a dynamic provider, so it travels as an input.
    const { import: importId, ...options } = opts;
    const program = Program.current();
    const { clash, others, twins, prerequisites, made } = program.neighbours.declare(kind, name, { ...args });
    const stack = stackName();
    const mustMatch = importId === undefined ? undefined : true;

    const isTransformed = mayBeTransformed(options);
    // The resource waits for this input. A turn later, the rest of the program has made its resources too.
    const laterContext = async (): Promise<string> => {
      await isTransformed;
      if (fromFleet.inventory && !coming) await sleep(HEAD_START_MS);
      const [patterns] = await Promise.all([kind === "file" ? patternOrder(declared.entries) : undefined, nextTurn()]);
      const ofProgram = { ...(kind === "file" && { others: others(), patterns }), ...twins?.() };
      if (await isTransformed) await transformLast(keepSecrets);
      return JSON.stringify({ stack, ...fromFleet, clash, mustMatch, ...ofProgram } satisfies Context);
    };

    const inputs = {
      ...declared,
      connection: withCredentials(connection),
      __context: laterContext(),
      // A transform may give any host another address, user or credential, which is not known until its turn.
      ...(coming && { __coming: isTransformed.then((may) => (may ? undefined : announce(coming))) }),
      ...(kind === "file" && { entries: withPatternsSealed(declared.entries) }),
      ...secrecyMarkers(kind, declared),
    };
    const props = {
      ...Object.fromEntries(["dialect", "file", ...outputs].map((output) => [output, undefined])),
      ...inputs,
    };
    super(
      CLASS_NAMES[kind],
      `require("pulumi-bsd-ttys/provider").v1.${kind}`,
      name,
      props,
      prerequisites.length > 0 ? pulumi.mergeOptions(options, { dependsOn: prerequisites }) : options,
    );
    made(this);
    program.add({ kind, name, resource: this, options });
  }
}

/** Undefined where there is no order to keep. */
async function patternOrder(entries: unknown): Promise<string[] | undefined> {
  // A failed input is reported through the input itself.
  const map = isPlain(entries) ? entries : (await known(entries).catch(() => undefined))?.value;
  const patterns = isPlain(map) ? Object.keys(map).filter(isPattern) : [];
  return patterns.length > 1 ? patterns : undefined;
}

function configuredCredentials(): (readonly [string, pulumi.Output<string> | undefined])[] {
  const config = new pulumi.Config(CONFIG_NAMESPACE);
  return CREDENTIALS.map((key) => [key, config.getSecret(key)] as const);
}

/** An inventory holds no credentials, and those of stack config are for every host. */
function announce(targets: readonly Target[]): pulumi.Output<string> {
  const connections = targets.map(({ connection }) => connection).filter(({ transport }) => transport !== "local");
  return pulumi.jsonStringify({ connections, credentials: Object.fromEntries(configuredCredentials()) });
}

/** Adds the credentials in stack config, and makes the whole a secret if it holds any, however they were passed. */
function withCredentials(connection: unknown): unknown {
  const configured = configuredCredentials();
  const complete = (given: unknown): unknown => {
    if (!isPlain(given)) return given;
    if (given.transport === "local") return { host: LOCAL_HOST, ...given };
    const merged = { ...given, ...Object.fromEntries(configured.filter(([key, value]) => value && !given[key])) };
    return holdsCredential(merged) ? pulumi.secret(merged) : merged;
  };
  // An Output costs a dozen promises, which a fleet would pay for each of its lines.
  if (!isDeferred(connection)) return complete(connection);
  return pulumi.output({ given: connection as object }).apply(({ given }) => complete(given));
}
