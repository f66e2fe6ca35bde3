/** What the provider process relies on in the SDK's host for dynamic providers. */
import { TtysError } from "../../format/errors";
import { forEngine } from "./text";

/** Runs an operation of the provider, and makes any error of it fit to hand to the engine. */
export async function answering<T>(operation: string, action: () => Promise<T>): Promise<T> {
  try {
    return await action();
  } catch (error) {
    if (!(error instanceof Error)) throw error;
    error.message = forEngine(error.message);
    error.stack &&= forEngine(error.stack);
    // The SDK prints `${error}: ${error.stack}` for most operations, and then the message as well.
    throw error instanceof TtysError
      ? Object.assign(error, { toString: () => "bsd-ttys", stack: `${operation} failed` })
      : error;
  }
}

/** The provider cannot log under a resource, but Pulumi shows what it prints. */
export function warn(message: string): void {
  console.error(forEngine(`warning: ${message}`));
}

/** An error in this shape makes Pulumi store the resource, so that `up` finishes it and `destroy` gives it back. */
export function partialFailure(message: string, id: string, inputs: Record<string, unknown>, outputs: object): Error {
  const properties = { ...outputs, __provider: inputs.__provider };
  return Object.assign(new Error(message), { id, properties, reasons: [forEngine(message)] });
}
