import { isDeepStrictEqual } from "node:util";
import { escapeInvisibles } from "../format/text";
import type { Fleet } from "./load";
import { isRecord } from "./yaml-source";

const text = (value: unknown): string => escapeInvisibles(JSON.stringify(value));
const property = (key: string): string => (/^[A-Za-z_]\w*$/.test(key) ? key : text(key));

function literal(value: unknown): string {
  if (!isRecord(value)) return text(value);
  const pairs = Object.entries(value).map(([key, item]) => `${property(key)}: ${literal(item)}`);
  return pairs.length > 0 ? `{ ${pairs.join(", ")} }` : "{}";
}

const members = (value: Iterable<[string, unknown]>, indent: string): string[] =>
  [...value].map(([key, item]) => `${indent}${property(key)}: ${literal(item)},`);

/** A Pulumi program that declares the same lines, with one `TtysFile` for each host. */
export function renderTypeScript({ inventory, hosts }: Fleet): string {
  const groups = new Map(
    Object.entries(inventory.groups ?? {}).flatMap(([name, { ttys }]) => (ttys ? [[name, ttys]] : [])),
  );
  const shared = [...groups].flatMap(([name, ttys]) => [
    `  ${property(name)}: {`,
    ...members(Object.entries(ttys), "    "),
    "  },",
  ]);

  const resources = hosts.flatMap(({ name, groups: named, target, unmanaged, entries }) => {
    const spread = named.filter((group) => groups.has(group));
    const inherited = new Map(spread.flatMap((group) => Object.entries(groups.get(group) ?? {})));
    const own = [...entries].filter(([line, declared]) => !isDeepStrictEqual(declared, inherited.get(line)));
    const { connection, ...options } = target;
    return [
      "",
      `new TtysFile(${text(name)}, {`,
      ...members(Object.entries({ connection, ...options, ...(unmanaged && { unmanaged }) }), "  "),
      "  entries: {",
      ...spread.map((group) => `    ...groups${property(group) === group ? `.${group}` : `[${text(group)}]`},`),
      ...members(own, "    "),
      "  },",
      "});",
    ];
  });
  // `as const` and not a type import: the SDK's own TypeScript, which is 3.8, knows no inline `type`.
  const declarations = groups.size > 0 ? ["", "const groups = {", ...shared, "} as const;"] : [];
  return `${['import { TtysFile } from "pulumi-bsd-ttys";', ...declarations, ...resources].join("\n")}\n`;
}
