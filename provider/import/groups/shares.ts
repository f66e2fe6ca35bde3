import type { InventoryLayer } from "../../inventory/schema";
import { byName } from "../../plan/order";
import type { Sighting } from "../observe";

export type Shared = Pick<InventoryLayer, "ttys" | "gettytab">;

interface Holding<T> {
  readonly section: keyof Shared;
  readonly name: string;
  readonly declared: object;
  readonly members: T[];
}

/** The lines and classes that hosts declare alike, gathered by which hosts those are. The widest come first. */
export function sharesOf<T extends Sighting>(
  hosts: readonly T[],
  declaredBy: (host: T) => Shared,
): { members: T[]; layer: Shared }[] {
  const holdings = new Map<string, Holding<T>>();
  for (const host of hosts) {
    const layer = declaredBy(host);
    for (const section of ["ttys", "gettytab"] as const) {
      for (const [name, declared] of Object.entries(layer[section] ?? {})) {
        // Each system has its own gettytab, and classes that happen to be equal still belong with their system's lines.
        const key = JSON.stringify([section, name, declared, section === "gettytab" && host.observed.dialect]);
        const holding: Holding<T> = holdings.get(key) ?? { section, name, declared, members: [] };
        holding.members.push(host);
        holdings.set(key, holding);
      }
    }
  }
  const shares = new Map<string, { members: T[]; layer: Shared }>();
  for (const { section, name, declared, members } of [...holdings.values()].sort((a, b) => byName(a.name, b.name))) {
    const key = members.map((member) => member.name).join("\n");
    const { layer = {} } = shares.get(key) ?? {};
    shares.set(key, { members, layer: { ...layer, [section]: { ...layer[section], [name]: declared } } });
  }
  return [...shares.values()].sort((a, b) => b.members.length - a.members.length);
}
