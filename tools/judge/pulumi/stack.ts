import type { dynamic } from "@pulumi/pulumi";
import { TtysError } from "../../../provider/format/errors";
import type { Kind, Properties } from "../../../provider/resources/inputs";
import type { Goal } from "./program";

export type Provider = Required<Pick<dynamic.ResourceProvider, "check" | "diff" | "create" | "update" | "delete">>;
export type Providers = (kind: Kind) => Provider;

interface Stored extends Goal {
  readonly id: string;
  readonly outputs: Properties;
  /** Its last operation failed halfway, so the next `up` updates it whatever `diff` says. */
  readonly isPartial?: boolean;
}

/** Nothing passes between the engine and a provider but plain data. */
const copy = <T>(value: T): T => JSON.parse(JSON.stringify(value));

/**
 * A stand-in for Pulumi's engine, which takes seconds to start. It keeps the engine's order and its state, and has no
 * preview, refresh or replacement: a fleet of one host replaces nothing.
 */
export class Stack {
  private readonly state = new Map<string, Stored>();

  /** Gives what failed. With no goals it is `destroy`. */
  async converge(goals: readonly Goal[], providers: Providers): Promise<unknown[]> {
    const errors = await inOrder(
      goals,
      (goal, other) => goal.dependencies.includes(other.name),
      (goal) => this.apply(goal, providers(goal.kind)),
    );
    // The engine deletes nothing in a run that has failed.
    if (errors.length > 0) return errors;
    return inOrder(
      [...this.state.values()].filter(({ name }) => !goals.some((goal) => goal.name === name)),
      (stored, other) => other.dependencies.includes(stored.name),
      async ({ name, kind, id, outputs }) => {
        await providers(kind).delete(id, copy(outputs));
        this.state.delete(name);
      },
    );
  }

  private async apply(goal: Goal, provider: Provider): Promise<void> {
    const old = this.state.get(goal.name);
    const checked = await provider.check(copy(old?.inputs ?? {}), copy(goal.inputs));
    const [failure] = checked.failures ?? [];
    if (failure) throw new TtysError("invalid-input", `${goal.name}: ${failure.property} ${failure.reason}`);
    const inputs = copy(checked.inputs ?? goal.inputs);
    const store = (id: string, outputs: Properties, isPartial?: boolean): void => {
      this.state.set(goal.name, { ...goal, inputs, id, outputs: copy(outputs), isPartial });
    };
    try {
      if (!old) {
        const { id, outs } = await provider.create(copy(inputs));
        return store(id, outs);
      }
      const { changes, replaces = [] } = await provider.diff(old.id, copy(old.outputs), copy(inputs));
      if (replaces.length > 0) throw new Error(`${goal.name} would be replaced, which this stand-in cannot do.`);
      if (!changes && !old.isPartial) return store(old.id, old.outputs);
      store(old.id, (await provider.update(old.id, copy(old.outputs), copy(inputs))).outs);
    } catch (error) {
      const { id, properties } = error as { id?: string; properties?: Properties };
      if (id && properties) store(id, properties, true);
      throw error;
    }
  }
}

/** Acts on each item as soon as all that it waits for have succeeded, and gives the errors. */
async function inOrder<T>(
  items: readonly T[],
  waitsFor: (item: T, other: T) => boolean,
  act: (item: T) => Promise<void>,
): Promise<unknown[]> {
  const errors: unknown[] = [];
  const started = new Map<T, Promise<boolean>>();
  const run = async (item: T): Promise<boolean> => {
    const earlier = await Promise.all(items.filter((other) => waitsFor(item, other)).map(succeeds));
    if (earlier.includes(false)) return false;
    try {
      await act(item);
      return true;
    } catch (error) {
      errors.push(error);
      return false;
    }
  };
  const succeeds = (item: T): Promise<boolean> => {
    const result = started.get(item) ?? run(item);
    started.set(item, result);
    return result;
  };
  await Promise.all(items.map(succeeds));
  return errors;
}
