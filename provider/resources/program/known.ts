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
