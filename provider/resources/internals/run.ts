/** The run that a program is part of: whether there is one, when it ends, and how it is made to fail. */
import { setImmediate as nextTurn } from "node:timers/promises";
import * as pulumi from "@pulumi/pulumi";
import * as state from "@pulumi/pulumi/runtime/state";
import { version } from "@pulumi/pulumi/version";
import { forEngine } from "./text";

/** The SDK leaves these out of its type declarations. */
const { getStore, getLocalStore, getStackResource } = state as unknown as {
  getStore(): { settings: { rpcDone: Promise<unknown>; options: { monitorAddr?: string } } };
  getLocalStore(): object | undefined;
  getStackResource(): (pulumi.Resource & { outputs: { promise(): Promise<unknown> } }) | undefined;
};
const { allAliases } = pulumi as unknown as { allAliases(...args: unknown[]): pulumi.Input<string>[] };
const { waitForRPCs } = pulumi.runtime as unknown as { waitForRPCs(): Promise<void> };

/** The exit status by which a program tells Pulumi that it has already said what went wrong. */
const REPORTED = 32;

/** The first minor version of SDK 3 to pass on the inputs that a dynamic provider's `read` returns. */
const REFRESHES_INPUTS_SINCE = 216;

/** Why `ignoreChanges` does not do its job with this SDK; undefined if it does. */
export const IGNORE_CHANGES_FAULT: string | undefined =
  Number(version.split(".")[1]) < REFRESHES_INPUTS_SINCE
    ? `with @pulumi/pulumi ${version}, \`ignoreChanges\` does not keep a hand edit: \`up --refresh\` undoes it. Upgrade to 3.${REFRESHES_INPUTS_SINCE} or later.`
    : undefined;

/** The same object throughout one run. The Automation API runs a program many times in one process. */
export function currentRun(): object | undefined {
  return getStackResource() ?? pulumi.runtime.getMonitor();
}

export function stackUrn(): pulumi.Output<string> | undefined {
  return getStackResource()?.urn;
}

/** Every resource that the program has made so far, of any type and by any copy of this package. */
export function resourcesInProgram(): pulumi.Resource[] {
  const under = (parent: pulumi.Resource | undefined): pulumi.Resource[] =>
    [...((parent as { __childResources?: Set<pulumi.Resource> } | undefined)?.__childResources ?? [])].flatMap(
      (child) => [child, ...under(child)],
    );
  return under(getStackResource());
}

/** The URNs that a resource may have had, by its own `aliases` or its parent's. */
export function aliasesOf(resource: pulumi.Resource, type: string): pulumi.Input<string>[] {
  type Private = { __name: string; __aliases?: pulumi.Input<string>[]; __parentResource?: Private };
  const { __name, __aliases = [], __parentResource: parent } = resource as unknown as Private;
  return parent ? allAliases(__aliases, __name, type, parent, parent.__name) : __aliases;
}

/** False under mocks, and where the package is only used as a library. */
export function hasEngine(): boolean {
  const { monitorAddr } = getStore().settings.options;
  return Boolean(monitorAddr) && monitorAddr !== "mock" && getStackResource() !== undefined;
}

const isInline = (): boolean => getLocalStore() !== undefined;

/** Runs `action` when the program has made its last resource, unless it has failed. The run waits for it. */
export function whenProgramEnds(action: () => Promise<void>): void {
  const unlessFailed = (): Promise<void> | undefined => (pulumi.log.hasErrors() ? undefined : action());
  if (isInline()) void holdInlineProgram(unlessFailed);
  else process.once("beforeExit", () => void afterOtherHandlers().then(unlessFailed));
}

/** Some libraries make resources in a `beforeExit` handler of their own. */
async function afterOtherHandlers(): Promise<void> {
  await nextTurn();
  await waitForRPCs();
}

/**
 * An inline program has no process of its own to end. The SDK ends it when its function has returned and a chain of
 * promises, one for each call to the engine, has settled. So a link of ours is always kept at the end of that chain,
 * and is exchanged for a new one until none has been added behind it.
 */
async function holdInlineProgram(action: () => Promise<void> | undefined): Promise<void> {
  const { settings } = getStore();
  let release = pulumi.runtime.rpcKeepAlive();
  try {
    // A program's own error is the SDK's to report.
    const returned = await getStackResource()
      ?.outputs.promise()
      .then(
        () => true,
        () => false,
      );
    if (!returned) return;
    for (let ours: unknown; settings.rpcDone !== ours; await nextTurn()) {
      const [earlier, releaseEarlier] = [settings.rpcDone, release];
      release = pulumi.runtime.rpcKeepAlive();
      ours = settings.rpcDone;
      releaseEarlier();
      await earlier;
    }
    await action();
  } finally {
    release();
  }
}

/** Lets the run go on to its end, deletes included, and then fails it. A throw would stop it at once. */
export function failAtEnd(message: string): Promise<void> {
  // An inline program fails for having logged an error. Any other is judged by its exit status.
  if (!isInline()) {
    process.once("exit", (status) => {
      if (status === 0) process.exitCode = REPORTED;
    });
  }
  return say("error", message);
}

export function say(level: "info" | "warn" | "error", text: string): Promise<void> {
  return pulumi.log[level](forEngine(text));
}
