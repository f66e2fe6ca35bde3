/**
 * The SDK stores the call stack of each resource in state, and reads it off an error that has no message. Ours would
 * be paths into this package, and a third of a resource's size. This blanks such stacks until its result is called.
 */
export function hideCallStack(): () => void {
  const { prepareStackTrace } = Error;
  Error.prepareStackTrace = (error, frames) =>
    error.message ? (prepareStackTrace?.(error, frames) ?? [error, ...frames].join("\n    at ")) : "";
  return () => {
    Error.prepareStackTrace = prepareStackTrace;
  };
}
