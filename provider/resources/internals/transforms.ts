/** Transformations and transforms come after a constructor, and can change any input of any one resource. */
import * as pulumi from "@pulumi/pulumi";
import * as settings from "@pulumi/pulumi/runtime/settings";
import * as state from "@pulumi/pulumi/runtime/state";
import { currentRun, hasEngine } from "./run";

/** The SDK leaves these out of its type declarations. */
const { getStore, getStackResource } = state as unknown as {
  getStore(): { supportsTransforms?: boolean; callbacks?: { _callbacks?: Map<string, unknown> } };
  getStackResource(): pulumi.Resource | undefined;
};
const { awaitStackRegistrations } = settings as unknown as { awaitStackRegistrations(): Promise<void> };

const inherited = new WeakMap<object, Promise<boolean>>();
const lastTransforms = new WeakMap<object, Promise<void>>();

/** Whether any may apply to a resource with these options. What cannot be told counts as a yes. */
export function mayBeTransformed({ transformations, transforms, parent }: pulumi.ResourceOptions): Promise<boolean> {
  const above = parent ?? getStackResource();
  const { __transformations = [] } = (above ?? {}) as { __transformations?: unknown[] };
  if (transformations?.length || transforms?.length || __transformations.length > 0) return Promise.resolve(true);
  const answer = (parent && inherited.get(parent)) ?? hasTransforms(parent).catch(() => true);
  if (parent) inherited.set(parent, answer);
  return answer;
}

/** The engine calls back for each transform, and a parent has registered its own by the time that it has a URN. */
async function hasTransforms(parent: pulumi.Resource | undefined): Promise<boolean> {
  if (parent) await pulumi.isSecret(parent.urn);
  await awaitStackRegistrations();
  const { callbacks } = getStore();
  return callbacks !== undefined && callbacks._callbacks?.size !== 0;
}

/** Has the engine run `transform` after the program's own, once for the run. Resolves when it will. */
export function transformLast(transform: pulumi.ResourceTransform): Promise<void> {
  const run = currentRun();
  if (!run || !hasEngine() || !getStore().supportsTransforms) return Promise.resolve();
  const register = async (): Promise<void> => {
    await awaitStackRegistrations();
    pulumi.runtime.registerResourceTransform(transform);
    await awaitStackRegistrations();
  };
  const registered = lastTransforms.get(run) ?? register();
  lastTransforms.set(run, registered);
  return registered;
}
