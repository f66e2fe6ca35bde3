/** What the provider process relies on in the SDK's host for dynamic providers, and in the CLI that starts it. */
import { execFileSync } from "node:child_process";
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

/** A shell script stands between the CLI and the provider, and a language host between it and a program. */
const ANCESTORS = 3;

/**
 * Whether the command is `pulumi refresh`, and not an `up` or `destroy` that begins with one. The engine does not
 * tell a provider or a program, so this looks at the CLI's process. False where that cannot be seen.
 */
export function isRefreshAlone(): boolean {
  try {
    for (let pid = String(process.ppid), step = 0; step < ANCESTORS; step++) {
      const row = execFileSync("ps", ["-ww", "-o", "ppid=", "-o", "args=", "-p", pid], { stdio: "pipe" });
      const [parent = "", ...words] = row.toString().trim().split(/\s+/);
      const command = words.find((word) => /^(refresh|up|update|preview|pre|destroy|down|dn|watch)$/.test(word));
      if (command && /(^|\/)pulumi$/.test(words[0] ?? "")) return command === "refresh";
      pid = parent;
    }
  } catch {
    // There is no ps, or it may not show that process.
  }
  return false;
}
