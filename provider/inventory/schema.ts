import * as z from "zod";
import { className, type FlatClass, flatClassSchema } from "../declaration/classes";
import { type Connection, CREDENTIALS, type Hop, hopShape, sessionShape } from "../declaration/connection";
import type { Declaration, Unmanaged } from "../declaration/declaration";
import {
  absentAlone,
  checked,
  choiceError,
  declarationShape,
  EXACT,
  expecting,
  lineName,
  optionsShape,
  type Spelling,
  strict,
  unmanagedSchema,
} from "../declaration/schema";
import type { Target } from "../declaration/target";
import { isOneOf, textProblem } from "../format/values";

/** Version 2 has patterns, `optional` and `gettytab`. A release that reads only 1 takes a pattern for a name. */
export const INVENTORY_VERSION = 2;

type Public<T> = Partial<Omit<T, (typeof CREDENTIALS)[number] | "proxy">>;

/** What the defaults, a group and a host can each set. They merge field by field, in that order. */
export interface InventoryLayer extends Omit<Target, "connection"> {
  /** As for a resource, without passwords or key text. Default: `host` is the host's key. */
  connection?: Public<Connection> & { proxy?: Public<Hop> };
  /** Default: `keep`. */
  unmanaged?: Unmanaged;
  /** Line name or pattern to fields. Default: none. */
  ttys?: Record<string, Declaration>;
  /** Getty class to capabilities, or to `absent: true`. Default: none. */
  gettytab?: Record<string, FlatClass>;
}

/** One host of an inventory. */
export interface InventoryHost extends InventoryLayer {
  /** Later groups override earlier ones. Default: none. */
  groups?: string[];
}

/** A fleet of hosts, as it is written in YAML. */
export interface Inventory {
  /** The format of the inventory: 2 if it has patterns, so that older releases refuse it. Default: 1. */
  version?: number;
  /** For `bsd-ttys apply`: who owns the lines. Two inventories for one host need a name each. Default: none. */
  name?: string;
  /** What holds for every host. Default: nothing. */
  defaults?: InventoryLayer;
  /** One resource for each line, or one for each host. Default: `per-line`. */
  resources?: "per-line" | "per-host";
  /** The size of each wave, in hosts or as a share such as `25%`; the rest go last. Default: one wave. */
  rollout?: { waves?: (number | string)[] };
  /** Layers that hosts can name. Default: none. */
  groups?: Record<string, InventoryLayer>;
  /** Required. */
  hosts: Record<string, InventoryHost>;
}

const TRUE = ["true", "yes", "on"];
const FALSE = ["false", "no", "off"];

/** JSON Schema has no flag for ignoring case. */
function inAnyCase(words: readonly string[]): z.ZodString {
  const spelt = words.map((word) => word.replace(/[a-z]/g, (letter) => `[${letter.toUpperCase()}${letter}]`));
  return z.string().regex(new RegExp(`^(${spelt.join("|")})$`), { abort: true });
}

const AS_TYPED: Spelling = {
  text: z.union([z.string(), z.number(), z.boolean()], expecting('text, or "" for none')).transform(String),
  boolean: z
    .union([z.boolean(), inAnyCase([...TRUE, ...FALSE])], expecting("true or false"))
    .transform((value) => TRUE.includes(String(value).toLowerCase())),
  number: (schema) =>
    z.preprocess(
      (value) => (typeof value === "string" && /^-?\d+(\.\d+)?$/.test(value) ? Number(value) : value),
      schema,
    ),
  choice<T extends string>(choices: readonly [T, ...T[]]): z.ZodType<T> {
    const has = (word: string): boolean => isOneOf(choices, word);
    const synonyms = [...(has("on") ? TRUE : []), ...(has("off") ? FALSE : [])];
    const booleans = synonyms.length > 0 ? [has("on") ? z.boolean() : z.literal(false)] : [];
    return z
      .union([z.enum(choices), inAnyCase([...new Set([...choices, ...synonyms])]), ...booleans], choiceError(choices))
      .transform((value) => {
        const word = String(value).toLowerCase();
        return (synonyms.includes(word) ? (TRUE.includes(word) && "on") || "off" : word) as T;
      });
  },
};

/** A key with nothing after it is an empty map. */
const orEmpty = (schema: z.ZodType): z.ZodType => schema.nullable().transform((value) => value ?? {});

const mapOf = (key: z.ZodType<string>, value: z.ZodType): z.ZodType =>
  z.record(key, orEmpty(value), expecting("a map"));

function noCredentials(key: string): string | undefined {
  if (!isOneOf(CREDENTIALS, key)) return undefined;
  return "must not stand in an inventory. Use the agent, `privateKeyPath`, the environment or stack config.";
}

export const declarationSchema: z.ZodType<Declaration> = strict(declarationShape(AS_TYPED)).superRefine(absentAlone);
export const classSchema: z.ZodType<FlatClass> = flatClassSchema(AS_TYPED);

const label = checked(EXACT.text, (name) => (name === "" ? "must not be empty" : textProblem(name)));
const { host, ...rest } = hopShape(AS_TYPED);
const hop = { host: host.optional(), ...rest };
const connection = strict(
  { ...hop, proxy: strict(hop, noCredentials).optional(), ...sessionShape(AS_TYPED) },
  noCredentials,
);

const layer = {
  connection: orEmpty(connection).optional().describe("How to reach the host."),
  ...optionsShape(AS_TYPED),
  unmanaged: unmanagedSchema(AS_TYPED),
  ttys: orEmpty(mapOf(lineName, declarationSchema)).optional().describe("Line name or pattern to fields."),
  gettytab: orEmpty(mapOf(className, classSchema))
    .optional()
    .describe("Getty class to capabilities, or to `absent: true`."),
};
const sharedLayer = strict(layer);

const wave = z.union(
  [z.int().min(1, { abort: true }), z.string().regex(/^([1-9][0-9]?|100)%$/, { abort: true })],
  expecting("a number of hosts, or a share such as 25%"),
);
const groupNames = z.array(AS_TYPED.text, expecting("a list of group names, such as [serial]"));

export const inventorySchema = strict({
  version: AS_TYPED.number(z.literal([1, INVENTORY_VERSION], expecting(`1 or ${INVENTORY_VERSION}`)))
    .optional()
    .describe("The format of the inventory."),
  name: checked(AS_TYPED.text, (name) => (name === "" ? "must not be empty" : textProblem(name)))
    .optional()
    .describe("Who owns the lines, for bsd-ttys apply."),
  defaults: orEmpty(sharedLayer).optional().describe("What holds for every host."),
  resources: AS_TYPED.choice(["per-line", "per-host"])
    .optional()
    .describe("One Pulumi resource for each line, or for each host."),
  rollout: orEmpty(strict({ waves: z.array(wave, expecting("a list, such as [1, 25%]")).optional() }))
    .optional()
    .describe("Waves of hosts. A wave that fails stops the later ones."),
  groups: orEmpty(mapOf(label, sharedLayer)).optional().describe("Layers that hosts can name."),
  hosts: mapOf(label, strict({ ...layer, groups: groupNames.optional() })).describe("The key is the default address."),
}) as unknown as z.ZodType<Inventory>;

export function inventoryJsonSchema(): object {
  return {
    title: "pulumi-bsd-ttys inventory",
    ...z.toJSONSchema(inventorySchema, { io: "input", target: "draft-7", reused: "ref" }),
  };
}
