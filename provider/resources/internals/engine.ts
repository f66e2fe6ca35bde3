/** What the engine knows and does not tell a program unasked: the inputs that it will apply, and the stored state. */
import { execFile } from "node:child_process";
import { promisify } from "node:util";
import * as pulumi from "@pulumi/pulumi";
import { needed, part } from "./sdk";

type Values = Record<string, unknown>;

/** What a self-managed backend calls its one organization. */
const NO_ORGANIZATION = "organization";
const EXPORT_TIMEOUT_MS = 60_000;

/** Not by `pulumi.runtime.invoke`, which no longer says which part of the answer is a secret. */
async function ask(builtIn: string, args: Values): Promise<Values> {
  const request = new (part("ResourceInvokeRequest"))();
  request.setTok(`pulumi:pulumi:${builtIn}`);
  request.setArgs(part("Struct").fromJavaScript(args));
  const monitor = part("getMonitor")();
  const invoke = needed("invoke", monitor?.invoke);
  const release = part("rpcKeepAlive")();
  try {
    return (await promisify(invoke.bind(monitor))(request)).getReturn().toJavaScript();
  } finally {
    release();
  }
}

/**
 * A resource of this run after its step, in wire form. In a preview, `state` is the old outputs of one that is left
 * alone, the final inputs of one that is created or updated, and empty for a new one that `--target` leaves out.
 * `id` is empty for one that is created or replaced. After a refresh it answers for removed resources too.
 */
export async function registered(urn: string): Promise<{ id: string; state: Values }> {
  const { id, state } = await ask("getResource", { urn });
  return { id: String(id ?? ""), state: (state ?? {}) as Values };
}

/** By URN, the stack's resources as the last run left them, in wire form. */
export async function storedOutputs(): Promise<Map<string, { type: string; outputs: Values }>> {
  const { outputs } = await ask("readStackResourceOutputs", { stackName: stackReference() });
  return new Map(Object.entries(outputs as Record<string, { type: string; outputs: Values }>));
}

/** The part of a resource's state that decides what its removal does. */
export interface StoredOptions {
  readonly urn: string;
  readonly id?: string;
  readonly protect?: boolean;
  readonly retainOnDelete?: boolean;
  readonly deletedWith?: string;
  /** It has been replaced, and is still to be deleted. */
  readonly delete?: boolean;
  /** It has been deleted, and is still to be replaced. */
  readonly pendingReplacement?: boolean;
}

/** The engine has no call for these, so the CLI is asked. Undefined if it is not on PATH, or cannot find the stack. */
export async function storedOptions(): Promise<StoredOptions[] | undefined> {
  try {
    const { stdout } = await promisify(execFile)(
      "pulumi",
      ["stack", "export", "--non-interactive", `--stack=${stackReference()}`],
      { env: { ...process.env, PULUMI_SKIP_UPDATE_CHECK: "true" }, maxBuffer: 2 ** 29, timeout: EXPORT_TIMEOUT_MS },
    );
    return JSON.parse(stdout).deployment.resources ?? [];
  } catch {
    return undefined;
  }
}

function stackReference(): string {
  const [organization, stack] = [pulumi.getOrganization(), pulumi.getStack()];
  // Older self-managed backends take only the bare name. Anywhere else it could mean another organization's stack.
  return organization === NO_ORGANIZATION ? stack : `${organization}/${pulumi.getProject()}/${stack}`;
}
