/** The run that a program is part of: whether there is one, when it ends, and how it is made to fail. */
import { setImmediate as nextTurn } from "node:timers/promises";
import * as pulumi from "@pulumi/pulumi";
import { type Command, commandAbove, commandBelow } from "./command";
import { checkParts, needed, part, sdk } from "./sdk";
import { forEngine } from "./text";

/** The exit status by which a program tells Pulumi that it has already said what went wrong. */
const REPORTED = 32;

/** The first minor version of SDK 3 to pass on the inputs that a dynamic provider's `read` returns. */
const REFRESHES_INPUTS_SINCE = 216;

/** Why `ignoreChanges` does not do its job with this SDK; undefined if it does. */
export const IGNORE_CHANGES_FAULT: string | undefined =
  Number(/^v?3\.(\d+)/.exec(sdk.version ?? "")?.[1]) < REFRESHES_INPUTS_SINCE
    ? `with @pulumi/pulumi ${sdk.version}, \`ignoreChanges\` does not keep a hand edit: \`up --refresh\` undoes it. Upgrade to 3.${REFRESHES_INPUTS_SINCE} or later.`
    : undefined;

/** The same object throughout one run. The Automation API runs a program many times in one process. */
export function currentRun(): object | undefined {
  return sdk.getStackResource?.() ?? sdk.getMonitor?.();
}

export function stackUrn(): pulumi.Output<string> | undefined {
  return sdk.getStackResource?.()?.urn;
}

/** Every resource that the program has made so far, of any type and by any copy of this package. `sample` is one. */
export function resourcesInProgram(sample?: pulumi.Resource): pulumi.Resource[] {
  const under = (parent: pulumi.Resource | undefined): pulumi.Resource[] =>
    [...((parent as { __childResources?: Set<pulumi.Resource> } | undefined)?.__childResources ?? [])].flatMap(
      (child) => [child, ...under(child)],
    );
  const all = under(part("getStackResource")());
  // A resource with no children lacks the field too, so its loss shows only in what is not found.
  return needed("__childResources", !sample || all.includes(sample) ? all : undefined);
}

/** The URNs that a resource may have had, by its own `aliases` or its parent's. */
export function aliasesOf(resource: pulumi.Resource, type: string): pulumi.Input<string>[] {
  type Private = { __name?: string; __aliases?: pulumi.Input<string>[]; __parentResource?: Private };
  const { __name, __aliases, __parentResource } = resource as unknown as Private;
  // Every resource has a parent, if only the stack.
  const parent = needed("__parentResource", __parentResource);
  return part("allAliases")(needed("__aliases", __aliases), needed("__name", __name), type, parent, parent.__name);
}

/** False under mocks, and where the package is only used as a library. Either of two signs is enough to tell. */
export function hasEngine(): boolean {
  if (sdk.getStackResource && !sdk.getStackResource()) return false;
  const address = sdk.getStore?.().settings?.options?.monitorAddr;
  // Only a real monitor is a gRPC client.
  return address ? address !== "mock" : "getChannel" in (sdk.getMonitor?.() ?? {});
}

/** The SDK's runner, which an inline program does without, leaves the monitor's address in the environment. */
const isInline = (): boolean =>
  sdk.getLocalStore ? sdk.getLocalStore() !== undefined : !process.env.PULUMI_NODEJS_MONITOR;

export const currentCommand = (): Command | undefined => (isInline() ? commandBelow() : commandAbove());

/**
 * Runs `action` when the program has made its last resource, unless it has failed. The run waits for it.
 * Throws at once if the SDK has lost a part.
 */
export function whenProgramEnds(action: () => Promise<void>): void {
  checkParts();
  const unlessFailed = (): Promise<void> | undefined => (pulumi.log.hasErrors() ? undefined : action());
  if (!isInline()) return void process.once("beforeExit", () => void afterOtherHandlers().then(unlessFailed));
  const { settings } = part("getStore")();
  needed("rpcDone", settings?.rpcDone);
  const returned = needed("outputs", part("getStackResource")()?.outputs?.promise?.());
  void holdInlineProgram(returned, () => settings?.rpcDone, unlessFailed);
}

/** Some libraries make resources in a `beforeExit` handler of their own. */
async function afterOtherHandlers(): Promise<void> {
  await nextTurn();
  await part("waitForRPCs")();
}

/**
 * An inline program has no process of its own to end. The SDK ends it when its function has returned and a chain of
 * promises, one for each call to the engine, has settled. So a link of ours is always kept at the end of that chain,
 * and is exchanged for a new one until none has been added behind it.
 */
async function holdInlineProgram(
  returned: Promise<unknown>,
  lastLink: () => Promise<unknown> | undefined,
  action: () => Promise<void> | undefined,
): Promise<void> {
  const addLink = part("rpcKeepAlive");
  let release = addLink();
  try {
    // A program's own error is the SDK's to report.
    const [{ status }] = await Promise.allSettled([returned]);
    if (status === "rejected") return;
    for (let ours: unknown; lastLink() !== ours; await nextTurn()) {
      const [earlier, releaseEarlier] = [lastLink(), release];
      release = addLink();
      ours = lastLink();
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
