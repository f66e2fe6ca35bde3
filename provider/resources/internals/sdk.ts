/**
 * The parts of the SDK that a release may drop without a word. Each may be undefined, and the loss of one may cost the
 * preview's report and nothing else.
 */
import { createRequire } from "node:module";
import * as pulumi from "@pulumi/pulumi";

type Values = Record<string, unknown>;

interface Store {
  readonly settings?: { readonly rpcDone?: Promise<unknown>; readonly options?: { readonly monitorAddr?: string } };
  readonly callbacks?: { readonly _callbacks?: Map<string, unknown>; awaitStackRegistrations?(): Promise<void> };
}

interface Monitor {
  invoke(
    request: unknown,
    done: (error: Error | null, reply: { getReturn(): { toJavaScript(): Values } }) => void,
  ): void;
}

interface Parts {
  version: string;
  getStore(): Store;
  getLocalStore(): object | undefined;
  getStackResource(): (pulumi.Resource & { outputs?: { promise?(): Promise<unknown> } }) | undefined;
  getMonitor(): Monitor | undefined;
  rpcKeepAlive(): () => void;
  waitForRPCs(): Promise<void>;
  awaitStackRegistrations(): Promise<void>;
  allAliases(...args: unknown[]): pulumi.Input<string>[];
  ResourceInvokeRequest: new () => { setTok(token: string): void; setArgs(args: unknown): void };
  Struct: { fromJavaScript(values: Values): unknown };
}

const fromSdk = (name: string): unknown => createRequire(require.resolve("@pulumi/pulumi"))(name);
const state = (): unknown => require("@pulumi/pulumi/runtime/state");

const HOMES: Readonly<Record<keyof Parts, () => unknown>> = {
  version: () => require("@pulumi/pulumi/version"),
  getStore: state,
  getLocalStore: state,
  getStackResource: state,
  getMonitor: () => pulumi.runtime,
  rpcKeepAlive: () => pulumi.runtime,
  waitForRPCs: () => pulumi.runtime,
  awaitStackRegistrations: () => require("@pulumi/pulumi/runtime/settings"),
  allAliases: () => pulumi,
  ResourceInvokeRequest: () => require("@pulumi/pulumi/proto/resource_pb"),
  Struct: () => fromSdk("google-protobuf/google/protobuf/struct_pb"),
};

function lookUp(name: string, home: () => unknown): unknown {
  try {
    return (home() as Values)[name];
  } catch {
    // The whole module has gone.
    return undefined;
  }
}

export const sdk: Partial<Parts> = Object.fromEntries(
  Object.entries(HOMES).map(([name, home]) => [name, lookUp(name, home)]),
);

/** The value of a part that the report cannot do without. */
export function needed<T>(name: string, value: T | undefined): T {
  if (value !== undefined) return value;
  throw new Error(
    `this release of @pulumi/pulumi has no \`${name}\`. \`up\` works without it. To see the changes, run \`bsd-ttys diff\`, upgrade pulumi-bsd-ttys, or go back to an earlier @pulumi/pulumi.`,
  );
}

export const part = <Name extends keyof Parts>(name: Name): Parts[Name] =>
  needed(name, sdk[name] as Parts[Name] | undefined);

/** Throws for the first part that is missing. */
export function checkParts(): void {
  for (const name of Object.keys(HOMES) as (keyof Parts)[]) part(name);
}
