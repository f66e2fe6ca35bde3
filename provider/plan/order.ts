const sortKey = (name: string): string => name.replace(/\d+/g, (digits) => digits.padStart(12, "0"));

/** Puts `gw2` before `gw10`, and does not depend on the locale. */
export function byName(a: string, b: string): number {
  const [left, right] = [`${sortKey(a)}\0${a}`, `${sortKey(b)}\0${b}`];
  return left < right ? -1 : Number(left > right);
}
