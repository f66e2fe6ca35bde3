/** How values look between the engine and the SDK. */

/** Stands for a value that a preview cannot know yet. */
export const UNKNOWN = "04da6b54-80e4-46f7-96ec-b56ff0331ba9";

/** A secret is an object with this key and value, and its content under `value`. */
export const SIGNATURE_KEY = "4dabf18193072939515e22adb298388d";
export const SECRET_SIGNATURE = "1b47061264138c4ac30d75fd1eb44270";

const isObject = (value: unknown): value is Record<string, unknown> => typeof value === "object" && value !== null;

const isSecret = (value: unknown): value is { value: unknown } =>
  isObject(value) && value[SIGNATURE_KEY] === SECRET_SIGNATURE;

function holds(value: unknown, test: (part: unknown) => boolean): boolean {
  return test(value) || (isObject(value) && Object.values(value).some((part) => holds(part, test)));
}

export const holdsUnknown = (value: unknown): boolean => holds(value, (part) => part === UNKNOWN);
export const holdsSecret = (value: unknown): boolean => holds(value, isSecret);

/** The value as a dynamic provider gets it, with every secret in plain text. */
export function revealed(value: unknown): unknown {
  if (isSecret(value)) return revealed(value.value);
  if (Array.isArray(value)) return value.map(revealed);
  return isObject(value)
    ? Object.fromEntries(Object.entries(value).map(([key, part]) => [key, revealed(part)]))
    : value;
}
