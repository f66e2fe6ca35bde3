import type { Connection } from "../../../provider/declaration/connection";
import { Hosts } from "../../../provider/host/hosts";
import type { Inventory } from "../../../provider/inventory/schema";
import type { Kind } from "../../../provider/resources/inputs";
import { Lifecycle } from "../../../provider/resources/plugin/lifecycle";
import type { Form, Step } from "../case";
import { type Ending, endingOf } from "../ending";
import { goalsOf } from "./program";
import type { Stack } from "./stack";

const IDLE_MS = 15_000;

export function inventoryOf(connection: Connection, form: Form, up: Step["up"]): Inventory {
  return { version: 2, resources: form, hosts: { guest: { ...up, connection } } };
}

/** One `pulumi up`, or without an inventory `pulumi destroy`. */
export async function runProduct(stack: Stack, inventory: Inventory | undefined): Promise<Ending> {
  // Pulumi starts a provider process for each run, so no connection or outage is remembered from the last.
  const hosts = new Hosts(IDLE_MS);
  const providers: Record<Kind, Lifecycle> = {
    entry: new Lifecycle("entry", hosts),
    file: new Lifecycle("file", hosts),
    class: new Lifecycle("class", hosts),
  };
  // A provider prints its warnings, and they decide nothing here.
  const { error: print } = console;
  console.error = () => {};
  try {
    return endingOf(await stack.converge(inventory ? await goalsOf(inventory) : [], (kind) => providers[kind]));
  } catch (error) {
    return endingOf([error]);
  } finally {
    console.error = print;
    hosts.close();
  }
}
