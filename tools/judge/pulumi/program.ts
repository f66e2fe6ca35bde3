import * as pulumi from "@pulumi/pulumi";
import type { Inventory } from "../../../provider/inventory/schema";
import type { Kind, Properties } from "../../../provider/resources/inputs";
import { revealed } from "../../../provider/resources/internals/wire";
import { TtysFleet } from "../../../provider/resources/program/fleet";

/** One resource, as a program asks the engine for it. */
export interface Goal {
  readonly name: string;
  readonly kind: Kind;
  readonly inputs: Properties;
  /** By name. */
  readonly dependencies: readonly string[];
}

interface Registration {
  getName(): string;
  getDependenciesList(): string[];
  getObject(): { toJavaScript(): unknown };
}

/** The resources that a real `TtysFleet` makes, each after those that it depends on. */
export async function goalsOf(inventory: Inventory): Promise<Goal[]> {
  const mocks: pulumi.runtime.Mocks = {
    newResource: ({ name, inputs }) => ({ id: name, state: inputs }),
    call: () => ({}),
  };
  await pulumi.runtime.setMocks(mocks, "judge", "judge", false);

  // Mocks are not told of dependencies, but their monitor is.
  const monitor = pulumi.runtime.getMonitor() as unknown as {
    registerResource(request: Registration, callback: unknown): void;
  };
  const register = monitor.registerResource.bind(monitor);
  const goals: Goal[] = [];
  monitor.registerResource = (request, callback) => {
    const inputs = revealed(request.getObject().toJavaScript()) as Properties;
    const kind = /\.v1\.(\w+)$/.exec(String(inputs.__provider))?.[1] as Kind | undefined;
    const dependencies = request.getDependenciesList().map((urn) => urn.split("::").slice(3).join("::"));
    if (kind) goals.push({ name: request.getName(), kind, inputs, dependencies });
    register(request, callback);
  };
  new TtysFleet("fleet", { inventory });
  await pulumi.runtime.disconnect();
  return goals;
}
