import type { Request } from "../../plan/situation";
import type { Spec } from "../inputs";
import { registered, type StoredOptions, storedOptions } from "../internals/engine";
import { FORGET_VARIABLE, isForgotten, releaseOf } from "../request";
import type { Step, Stored } from "./steps";

/** A resource that this run deletes. */
export interface Departure {
  readonly spec: Spec;
  readonly request: Request;
  /** The member that replaces it under the same name. */
  readonly successor: Step | undefined;
  /** Why the provider is not going to give its lines back. */
  readonly keptBy: string | undefined;
  /** What could still keep them, and cannot be told from inside a program. */
  readonly doubts: readonly string[];
}

/** An owner of lines on a host that is neither in the program nor, as far as the engine says, in state. */
export interface Stray {
  readonly id: string;
  /** Of a resource for the same file. */
  readonly spec: Spec;
}

/**
 * Most strays have been dropped by `retainOnDelete`, `state delete` or `state move`, and nothing will give their lines
 * back. But one that was replaced, and whose delete then failed, is deleted by the next run.
 */
export async function departuresOf(
  steps: readonly Step[],
  stored: readonly Stored[],
  strays: readonly Stray[],
): Promise<Departure[]> {
  const staying = new Set(steps.map((step) => step.id));
  const successors = new Map(steps.filter((step) => !step.id).map((step) => [step.member.urn, step]));
  const leaving: (Stored & { id: string })[] = [];
  for (const { id, ...each } of stored) {
    // Another copy of this package may have made the resource.
    if (id && !staying.has(id) && (await idNow(each.urn)) !== id) leaving.push({ ...each, id });
  }
  if (leaving.length + strays.length === 0) return [];

  const options = new Map((await storedOptions())?.map((each) => [each.id, each]));
  const mayBeTakenOver = steps.some((step) => !step.work);
  const depart = async (id: string, spec: Spec, from?: Stored): Promise<Departure> => {
    const [own, successor] = [options.get(id), from && successors.get(from.urn)];
    return {
      spec,
      request: { ...releaseOf(spec, id), saved: from?.saved.ledger },
      successor,
      keptBy: isForgotten(spec) ? FORGET_VARIABLE : own && (await optionThatKeeps(own)),
      doubts: [
        ...(successor ? [] : ["`--target` or `--exclude` passes over it"]),
        ...(own ? [] : ["it has `retainOnDelete` or `deletedWith`"]),
        ...(mayBeTakenOver ? ["one that is not yet known takes over"] : []),
      ],
    };
  };
  return Promise.all([
    ...leaving.filter(({ id }) => !options.get(id)?.pendingReplacement).map((each) => depart(each.id, each.spec, each)),
    ...strays.filter(({ id }) => options.get(id)?.delete).map(({ id, spec }) => depart(id, spec)),
  ]);
}

async function optionThatKeeps({ protect, retainOnDelete, deletedWith }: StoredOptions): Promise<string | undefined> {
  if (protect) return "`protect`";
  if (retainOnDelete) return "`retainOnDelete`";
  return deletedWith && (await isDeleted(deletedWith)) ? "`deletedWith`" : undefined;
}

/** Undefined if the program has no such resource, and empty if it is new, replaced or a component. */
function idNow(urn: string): Promise<string | undefined> {
  return registered(urn).then(
    ({ id }) => id,
    () => undefined,
  );
}

async function isDeleted(urn: string): Promise<boolean> {
  const found = await registered(urn).catch(() => undefined);
  // A component has no id either, but in a preview it has no state yet, and a replacement has its inputs.
  return !found || (found.id === "" && Object.keys(found.state).length > 0);
}
