/** Splits hosts, in order, into waves of the given sizes and a last one with the rest. A share is at least one host. */
export function intoWaves<T>(hosts: readonly T[], sizes: readonly (number | string)[]): T[][] {
  const rest = [...hosts];
  const count = (size: number | string): number =>
    typeof size === "number" ? size : Math.max(1, Math.floor((hosts.length * Number.parseInt(size, 10)) / 100));
  return [...sizes.map((size) => rest.splice(0, count(size))), rest].filter((wave) => wave.length > 0);
}
