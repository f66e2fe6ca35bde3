import * as pulumi from "@pulumi/pulumi";
import type { ResourceRequest } from "../../plan/request";
import { CLASS_NAMES, type Spec } from "../inputs";
import type { Command } from "../internals/command";
import { type StoredOptions, storedOptions } from "../internals/engine";
import { aliasesOf, resourcesInProgram } from "../internals/run";
import { typeOf } from "../internals/stub";
import { known } from "../program/known";
import { FORGET_VARIABLE, isForgotten, releaseOf } from "../request";
import type { Step, Stored } from "./steps";

/** A resource that this run deletes. */
export interface Departure {
  readonly spec: Spec;
  readonly request: ResourceRequest;
  /** The member that replaces it under the same name, or one of its aliases. */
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
  { operation, ignoresProtect }: Partial<Command>,
): Promise<Departure[]> {
  const ours = new Set(steps.map((step) => step.id));
  const missing = stored.filter((each): each is Stored & { id: string } => each.id !== undefined && !ours.has(each.id));
  // `refresh --run-program` runs the program, and deletes nothing.
  if (missing.length + strays.length === 0 || operation === "refresh") return [];

  const [all = [], staying] = await Promise.all([storedOptions(), stayingInProgram(steps)]);
  const leaving = missing.filter(({ id }) => !staying.has(id));
  const options = new Map(all.map((each) => [each.id, each]));
  const successors = await byEveryUrn(steps.filter((step) => !step.id));
  const mayBeTakenOver = steps.some((step) => !step.work);
  const depart = (id: string, spec: Spec, from?: Stored): Departure => {
    const [own, successor] = [options.get(id), from && successors.get(from.urn)];
    // `protect` keeps nothing from a replacement, which the engine either carries out or refuses as a whole.
    const isProtected = own?.protect === true && !successor;
    const option = isProtected && ignoresProtect === false ? "`protect`" : own && optionThatKeeps(own, all, staying);
    return {
      spec,
      request: { ...releaseOf(spec, id), saved: from?.saved.ledger },
      successor,
      keptBy: isForgotten(spec) ? FORGET_VARIABLE : option,
      doubts: [
        ...(operation ? [] : ["this run only refreshes"]),
        ...(isProtected && ignoresProtect === undefined ? ["`protect` keeps it, for want of `--ignore-protect`"] : []),
        ...(successor ? [] : ["`--target` or `--exclude` passes over it"]),
        ...(own ? [] : ["it has `retainOnDelete` or `deletedWith`"]),
        ...(mayBeTakenOver ? ["one that is not yet known takes over"] : []),
      ],
    };
  };
  return [
    ...leaving.filter(({ id }) => !options.get(id)?.pendingReplacement).map((each) => depart(each.id, each.spec, each)),
    ...strays.filter(({ id }) => options.get(id)?.delete).map(({ id, spec }) => depart(id, spec)),
  ];
}

async function byEveryUrn(steps: readonly Step[]): Promise<Map<string, Step>> {
  const found = new Map<string, Step>();
  for (const step of steps) {
    const { resource, kind, urn } = step.member;
    const aliases = await known(aliasesOf(resource, typeOf(CLASS_NAMES[kind])));
    for (const each of [urn, ...(aliases?.value ?? [])]) found.set(each, step);
  }
  return found;
}

function optionThatKeeps(
  { retainOnDelete, deletedWith }: StoredOptions,
  all: readonly StoredOptions[],
  staying: ReadonlySet<string | undefined>,
): string | undefined {
  if (retainOnDelete) return "`retainOnDelete`";
  const other = deletedWith && all.find(({ urn }) => urn === deletedWith);
  return other && !staying.has(other.id ?? other.urn) ? "`deletedWith`" : undefined;
}

/** The ids of the program's resources that are neither new nor replaced. A component has only its URN. */
async function stayingInProgram(steps: readonly Step[]): Promise<Set<string | undefined>> {
  const resources = resourcesInProgram(steps[0]?.member.resource);
  const keys = resources.map((each) => known(pulumi.CustomResource.isInstance(each) ? each.id : each.urn));
  return new Set((await Promise.all(keys)).map((key) => key?.value));
}
