/** Transformations and transforms come after a constructor, and can change any input of any one resource. */
import * as pulumi from "@pulumi/pulumi";
import { currentRun, hasEngine } from "./run";
import { part, sdk } from "./sdk";

const inherited = new WeakMap<object, Promise<boolean>>();
const lastTransforms = new WeakMap<object, Promise<void>>();

/** Whether any may apply to a resource with these options. What cannot be told counts as a yes. */
export function mayBeTransformed({ transformations, transforms, parent }: pulumi.ResourceOptions): Promise<boolean> {
  const above = (parent ?? sdk.getStackResource?.()) as { __transformations?: unknown[] } | undefined;
  if (transformations?.length || transforms?.length || above?.__transformations?.length !== 0)
    return Promise.resolve(true);
  const answer = (parent && inherited.get(parent)) ?? hasTransforms(parent).catch(() => true);
  if (parent) inherited.set(parent, answer);
  return answer;
}

/** The engine calls back for each transform, and a parent has registered its own by the time that it has a URN. */
async function hasTransforms(parent: pulumi.Resource | undefined): Promise<boolean> {
  if (parent) await pulumi.isSecret(parent.urn);
  await part("awaitStackRegistrations")();
  const { callbacks } = part("getStore")();
  return callbacks !== undefined && callbacks._callbacks?.size !== 0;
}

/** Has the engine run `transform` after the program's own, once for the run, for each resource that awaits this. */
export function transformLast(transform: pulumi.ResourceTransform): Promise<void> {
  const run = currentRun();
  if (!run || !hasEngine()) return Promise.resolve();
  const register = async (): Promise<void> => {
    // Two that are sent together arrive in either order. Secrets hang on this wait, so there are two ways to it.
    await (sdk.awaitStackRegistrations?.() ?? sdk.getStore?.().callbacks?.awaitStackRegistrations?.());
    try {
      // The SDK holds every resource back until the engine has taken it.
      pulumi.runtime.registerResourceTransform(transform);
    } catch {
      // The CLI is too old for transforms.
    }
  };
  const registered = lastTransforms.get(run) ?? register();
  lastTransforms.set(run, registered);
  return registered;
}
