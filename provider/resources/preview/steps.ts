import type * as pulumi from "@pulumi/pulumi";
import type { ResourceRequest } from "../../plan/request";
import { asksSomethingElse, differs } from "../compare";
import { CLASS_NAMES, type Kind, type Properties, type Spec, specOf } from "../inputs";
import { registered, storedOutputs } from "../internals/engine";
import { typeOf } from "../internals/stub";
import { holdsSecret, holdsUnknown, revealed } from "../internals/wire";
import { requestOf } from "../request";
import { inputsIn, type Saved, savedIn } from "../state";

/** A resource of the program. */
export interface Member {
  readonly kind: Kind;
  readonly name: string;
  readonly urn: string;
  readonly resource: pulumi.Resource;
  readonly deleteBeforeReplace: boolean | undefined;
}

/** A resource as the last run left it. */
export interface Stored {
  readonly urn: string;
  /** Known only from its claims. One that has none has nothing to give back. */
  readonly id: string | undefined;
  readonly inputs: Properties;
  readonly saved: Saved;
  readonly spec: Spec;
}

/** What the engine is going to ask of the provider for a member. */
export interface Step {
  readonly member: Member;
  /** Undefined for a resource that is created or replaced. */
  readonly id: string | undefined;
  /** Undefined while an input is not known. */
  readonly work: Work | undefined;
}

export interface Work {
  readonly spec: Spec;
  /** For a resource with no id yet, the owner is its URN. */
  readonly request: ResourceRequest;
  /**
   * Why the provider will go to the host: the declaration is new or has changed; a refresh has found drift; it will if
   * this run refreshes, which a program cannot tell; or it will not.
   */
  readonly visit: "declared" | "drifted" | "if-refreshed" | "none";
}

export async function storedResources(): Promise<Stored[]> {
  const kinds = new Map((Object.keys(CLASS_NAMES) as Kind[]).map((kind) => [typeOf(CLASS_NAMES[kind]), kind]));
  return [...(await storedOutputs())].flatMap(([urn, { type, outputs: wire }]) => {
    const kind = kinds.get(type);
    if (!kind) return [];
    const outputs = revealed(wire) as Properties;
    const [inputs, saved] = [inputsIn(outputs), savedIn(outputs)];
    return [{ urn, id: saved.ledger.claims[0]?.owner, inputs, saved, spec: specIn(kind, inputs, wire) }];
  });
}

/** From the engine's own answers, since transforms, `ignoreChanges` and `--target` all come after a constructor. */
export async function stepsOf(members: readonly Member[], stored: readonly Stored[]): Promise<Step[]> {
  const earlier = new Map(stored.flatMap((each) => [each.urn, each.id ?? each.urn].map((key) => [key, each] as const)));
  const steps = await Promise.all(
    members.map(async (member): Promise<Step[]> => {
      const { id, state } = await registered(member.urn);
      // It is new, and `--target` leaves it out.
      if (Object.keys(state).length === 0) return [];
      const before = id ? (earlier.get(id) ?? earlier.get(member.urn)) : undefined;
      return [
        { member, id: id || undefined, work: holdsUnknown(state) ? undefined : workOf(member, id, state, before) },
      ];
    }),
  );
  return steps.flat();
}

function workOf({ kind, urn }: Member, id: string, wire: Properties, before: Stored | undefined): Work {
  const state = revealed(wire) as Properties;
  if (typeof state.__saved === "string") {
    const spec = specIn(kind, inputsIn(state), wire);
    const request = { ...requestOf(spec, id), saved: savedIn(state).ledger, requiredWords: undefined };
    return { spec, request, visit: "none" };
  }
  const spec = specIn(kind, state, wire);
  const request = {
    ...requestOf(spec, id || urn),
    saved: before?.saved.ledger,
    unappliedFlags: before?.saved.unappliedFlags,
    mustMatch: !id && spec.context.mustMatch,
  };
  if (!before || asksSomethingElse(kind, before.inputs, state)) return { spec, request, visit: "declared" };
  // A new credential or the mark of a failed refresh is a reason for an update that alone does not visit the host.
  const hasOtherReason = differs(kind, before.inputs, state) || before.saved.refreshFailed;
  return { spec, request, visit: hasOtherReason && !before.saved.stale ? "if-refreshed" : "drifted" };
}

/** A transform or `additionalSecretOutputs` can make a secret that the constructor never saw. */
function specIn(kind: Kind, inputs: Properties, { connection: _, ...wire }: Properties): Spec {
  const spec = specOf(kind, inputs);
  return { ...spec, secret: spec.secret || holdsSecret(wire) };
}
