// Maps as plain objects. These list a key such as `101` first wherever it was put, yet the order of hosts decides the waves.

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

const hasNumber = (record: object): boolean => Object.keys(record).some((key) => /^\d+$/.test(key));

/** The same record, listing `keys` first and in that order. Spreading it gives an ordinary object again. */
export function inOrder<T extends object>(record: T, keys: Iterable<string>): T {
  if (!hasNumber(record)) return record;
  const first = [...keys].filter((key) => Object.hasOwn(record, key));
  return new Proxy(record, { ownKeys: (target) => [...new Set([...first, ...Reflect.ownKeys(target)])] });
}

/** Gives a copy of `model`, perhaps a changed one, the order that copying has lost, at every depth. */
export function inOrderOf<T>(copy: T, model: unknown): T {
  if (!isRecord(copy) || !isRecord(model)) return copy;
  const entries = Object.entries(copy).map(([key, value]) => [key, inOrderOf(value, model[key])]);
  return inOrder(Object.fromEntries(entries), [...Object.keys(model), ...Object.keys(copy)]);
}
