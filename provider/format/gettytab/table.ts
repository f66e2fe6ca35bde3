import { type Dialect, TRAITS } from "../dialects";
import { groupBy } from "../group-by";
import { type Raw, toRaw, toText } from "../text";
import { CAPABILITY_TYPES, type Capabilities, type CapabilityValue, hasCapability } from "./capabilities";
import { type Capability, capabilityOf } from "./entry";
import { recordsOf } from "./getcap";
import { readNumber, readText } from "./values";

/** Why getty drops a class, and all that is in it. */
export type ClassFault =
  { readonly kind: "missing" } | { readonly kind: "unresolved"; readonly included: string } | { readonly kind: "loop" };

/** A class as getty has it when it prompts. */
export interface ResolvedClass {
  /** Its own, then those from `tc=`, then those of `default`. Only what this system's getty looks for. */
  capabilities: Capabilities;
  /** Every name of the entries that it draws on, or would if they were there. */
  chain: string[];
  /** With a fault, the capabilities are those of `default` alone. */
  fault?: ClassFault;
}

interface ClassRecord {
  readonly heading: Raw;
  readonly capabilities: readonly Capability[];
}

interface Expansion {
  readonly capabilities: readonly Capability[];
  /** How many `tc=` deep it goes. */
  readonly height: number;
  readonly fault?: ClassFault;
}

/** getcap(3) takes anything deeper for a loop. */
const DEEPEST = 32;
const MARKS = { text: "=", number: "#", flag: "" } as const;

const cancels = ({ name, mark, spelling }: Capability): boolean => mark === "@" || spelling[name.length + 1] === "@";

/** The classes of a gettytab, as one system's getcap(3) and getty read them. Names and values are text. */
export class ClassTable {
  readonly names: readonly string[];
  private readonly records: ClassRecord[];
  private readonly byName = new Map<Raw, ClassRecord>();
  private readonly resolved = new Map<string, ResolvedClass>();
  private readonly expansions = new Map<ClassRecord, Expansion>();

  constructor(
    content: Raw,
    readonly dialect: Dialect,
  ) {
    this.records = recordsOf(content, dialect).map((record) => {
      const [heading = "", ...rest] = record.split(":");
      return { heading, capabilities: rest.map(capabilityOf) };
    });
    for (const record of this.records.toReversed()) {
      for (const name of record.heading.split("|")) if (name !== "") this.byName.set(name, record);
    }
    this.names = [...this.byName.keys()].reverse().map(toText);
  }

  /** The capabilities in the class's own entry, but for those that an earlier `tc=` overrides. */
  own(name: string): Capabilities | undefined {
    const record = this.find(toRaw(name));
    if (!record) return undefined;
    const { capabilities, fault } = this.expand(record, 0);
    const own = new Map<string, CapabilityValue>();
    for (const [key, fields] of groupBy(record.capabilities, (each) => each.name)) {
      const value = this.valueIn(fields, key);
      if (value === undefined || !/^\w+$/.test(key)) continue;
      const holds = key === "tc" ? fields.length === 1 : fault || (this.valueIn(capabilities, key) ?? value) === value;
      if (holds) own.set(key, value);
    }
    return Object.fromEntries(own);
  }

  /** What stands after the `=` or `#` of one of the class's own capabilities. */
  spelling(name: string, key: string): Raw | undefined {
    const mark = MARKS[CAPABILITY_TYPES.get(key) ?? "text"];
    const found = this.find(toRaw(name))?.capabilities.find((each) => each.name === key && each.mark === mark);
    return found?.spelling.slice(key.length + 1);
  }

  /** Callers share the result, since most lines of a host have one class. */
  resolve(name: string): ResolvedClass {
    const known = this.resolved.get(name);
    if (known) return known;
    const [own, defaults] = [this.expansionOf(toRaw(name)), this.expansionOf("default")];
    const capabilities: Capabilities = {};
    for (const key of CAPABILITY_TYPES.keys()) {
      if (key === "tc" || !hasCapability(key, this.dialect)) continue;
      // `@` only stops the search through `tc=`. getty then takes the capability from `default` all the same.
      const value = [own, defaults]
        .map((each) => (each.fault ? undefined : this.valueIn(each.capabilities, key)))
        .find((each) => each !== undefined && each !== false);
      if (value !== undefined) capabilities[key] = value;
    }
    const chain = [...new Set([...this.chainOf(toRaw(name)), ...this.chainOf("default")])].map(toText);
    const resolved = { capabilities, chain, ...(own.fault && { fault: own.fault }) };
    this.resolved.set(name, resolved);
    return resolved;
  }

  /** What is wrong with a class, at less cost than `resolve`. */
  faultOf(name: string): ClassFault | undefined {
    return this.expansionOf(toRaw(name)).fault;
  }

  private find(name: Raw): ClassRecord | undefined {
    // An empty `tc=` finds nothing, except that NetBSD matches it with a record whose first name is empty.
    if (name === "" && TRAITS[this.dialect].getcap === "squeezes")
      return this.records.find(({ heading }) => /^(\||$)/.test(heading));
    if (!name.includes("|")) return this.byName.get(name);
    return this.records.find(({ heading }) => `|${heading}|`.includes(`|${name}|`));
  }

  private chainOf(name: Raw): Set<Raw> {
    const chain = new Set([name]);
    const seen = new Set<ClassRecord>();
    for (const each of chain) {
      const record = this.find(each);
      if (!record || seen.has(record)) continue;
      seen.add(record);
      for (const alias of record.heading.split("|")) chain.add(alias);
      for (const { spelling } of record.capabilities)
        if (spelling.startsWith("tc=")) chain.add(spelling.slice("tc=".length));
    }
    return chain;
  }

  private expansionOf(name: Raw): Expansion {
    const record = this.find(name);
    return record ? this.expand(record, 0) : { capabilities: [], height: 0, fault: { kind: "missing" } };
  }

  /** Puts each `tc=` in its place. Repeats are dropped, as only the first counts, so that the result stays small. */
  private expand(record: ClassRecord, depth: number): Expansion {
    const known = this.expansions.get(record);
    const loop: Expansion = { capabilities: [], height: 0, fault: { kind: "loop" } };
    if (depth + (known?.height ?? 0) > DEEPEST) return loop;
    if (known) return known;

    const found = new Map<Raw, Capability>();
    const add = (each: Capability): unknown =>
      found.has(each.name + each.mark) || found.set(each.name + each.mark, each);
    let height = 0;
    let fault: ClassFault | undefined;
    let including = true;
    for (const capability of record.capabilities) {
      const includes = capability.name === "tc" && (capability.mark === "=" || capability.mark === "@");
      if (includes && cancels(capability)) including = false;
      if (CAPABILITY_TYPES.has(capability.name)) add(capability);
      if (!includes || !including) continue;

      const name = capability.spelling.slice("tc=".length);
      const parent = this.find(name);
      const inherited = parent && this.expand(parent, depth + 1);
      if (inherited?.fault?.kind === "loop") return loop;
      fault ??= inherited ? inherited.fault : { kind: "unresolved", included: toText(name) };
      height = Math.max(height, (inherited?.height ?? 0) + 1);
      inherited?.capabilities.forEach(add);
    }
    if (depth + height > DEEPEST) return loop;
    const expansion = { capabilities: [...found.values()], height, fault };
    this.expansions.set(record, expansion);
    return expansion;
  }

  /** As cgetcap(3): the first field of the right type counts, unless a cancellation comes before it. */
  private valueIn(capabilities: readonly Capability[], key: string): CapabilityValue | undefined {
    const type = CAPABILITY_TYPES.get(key);
    const found = capabilities.find(
      ({ name, mark }) => name === key && (mark === "@" || !type || mark === MARKS[type]),
    );
    if (!found) return undefined;
    if (cancels(found)) return false;
    const value = found.spelling.slice(key.length + 1);
    if (found.mark !== "=") return found.mark === "" || readNumber(value);
    const knowsDelete = TRAITS[this.dialect].getcap === "knows-delete";
    return toText(key === "tc" ? value : readText(value, knowsDelete));
  }
}
