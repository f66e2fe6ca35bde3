import * as pulumi from "@pulumi/pulumi";

/** Waits for an input, and gives its value; undefined if a preview cannot know it. */
export async function known<T>(
  input: pulumi.Input<T>,
): Promise<{ value: pulumi.Unwrap<T>; secret: boolean } | undefined> {
  let found: { value: pulumi.Unwrap<T> } | undefined;
  // `apply` skips an unknown value without a sign, but `isSecret` settles either way, and after it.
  const secret = await pulumi.isSecret(
    pulumi.output(input).apply((value) => {
      found = { value: value as pulumi.Unwrap<T> };
    }),
  );
  return found && { ...found, secret };
}

/** Whether an Output or a promise is anywhere inside. A resource is made of them, and has circles. */
export function isDeferred(value: unknown): boolean {
  if (pulumi.Output.isInstance(value) || value instanceof Promise || pulumi.Resource.isInstance(value)) return true;
  return typeof value === "object" && value !== null && Object.values(value).some(isDeferred);
}

/** An object whose keys can be read now: neither an Output nor a promise. */
export function isPlain(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !pulumi.Output.isInstance(value) && !(value instanceof Promise);
}
