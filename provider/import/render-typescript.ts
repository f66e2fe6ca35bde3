import { isDeepStrictEqual } from "node:util";
import { basesFirst } from "../declaration/classes";
import type { ClassDeclaration, Declaration } from "../declaration/declaration";
import { escapeInvisibles } from "../format/text";
import { isPattern } from "../format/ttys/patterns";
import type { Fleet } from "../inventory/load";
import { isRecord } from "../inventory/records";
import type { ResolvedHost } from "../inventory/resolve";
import type { Inventory } from "../inventory/schema";

const text = (value: unknown): string => escapeInvisibles(JSON.stringify(value));
const property = (key: string): string => (/^[A-Za-z_]\w*$/.test(key) ? key : text(key));

function literal(value: unknown): string {
  if (!isRecord(value)) return text(value);
  const pairs = Object.entries(value).map(([key, item]) => `${property(key)}: ${literal(item)}`);
  return pairs.length > 0 ? `{ ${pairs.join(", ")} }` : "{}";
}

const members = (value: Iterable<[string, unknown]>, indent: string): string[] =>
  [...value].map(([key, item]) => `${indent}${property(key)}: ${literal(item)},`);

type Lines = Readonly<Record<string, Declaration>>;

/** A Pulumi program that declares the same: one `TtysFile` for each host, and a `GettyClass` for each class. */
export function renderTypeScript({ inventory, hosts }: Fleet): string {
  const groups = new Map<string, Lines>();
  const resources = hosts.flatMap((host) => {
    const spread = groupsToSpread(inventory, host);
    for (const [name, ttys] of spread) groups.set(name, ttys);
    // A line waits for the classes that were made before it, and a class that is to go waits for the lines.
    const classes = basesFirst(host.classes);
    const rendered = (absent: boolean): string[] =>
      classes.filter(([, each]) => Boolean(each.absent) === absent).flatMap((entry) => gettyClass(host, ...entry));
    return [...rendered(false), ...ttysFile(host, spread), ...rendered(true)];
  });

  const shared = [...groups].flatMap(([name, ttys]) => [
    `  ${property(name)}: {`,
    ...members(Object.entries(ttys), "    "),
    "  },",
  ]);
  // `as const` and not a type import: the SDK's own TypeScript, which is 3.8, knows no inline `type`.
  const declarations = groups.size > 0 ? ["", "const groups = {", ...shared, "} as const;"] : [];
  const imported = hosts.some(({ classes }) => classes.size > 0) ? "GettyClass, TtysFile" : "TtysFile";
  return `${[`import { ${imported} } from "pulumi-bsd-ttys";`, ...declarations, ...resources].join("\n")}\n`;
}

/** Spreading replaces whole lines and would reorder patterns, so only a group that has a line as it ends up is of use. */
function groupsToSpread(inventory: Inventory, { groups, entries }: ResolvedHost): [string, Lines][] {
  if ([...entries.keys()].some(isPattern)) return [];
  return groups
    .map((name): [string, Lines] => [name, inventory.groups?.[name]?.ttys ?? {}])
    .filter(([, ttys]) => Object.entries(ttys).some(([line, each]) => isDeepStrictEqual(each, entries.get(line))));
}

function ttysFile({ name, target, unmanaged, entries }: ResolvedHost, spread: readonly [string, Lines][]): string[] {
  const inherited = new Map(spread.flatMap(([, ttys]) => Object.entries(ttys)));
  const own = [...entries].filter(([line, declared]) => !isDeepStrictEqual(declared, inherited.get(line)));
  const { connection, ...options } = target;
  return [
    "",
    `new TtysFile(${text(name)}, {`,
    ...members(Object.entries({ connection, ...options, ...(unmanaged && { unmanaged }) }), "  "),
    "  entries: {",
    ...spread.map(([group]) => `    ...groups${property(group) === group ? `.${group}` : `[${text(group)}]`},`),
    ...members(own, "    "),
    "  },",
    "});",
  ];
}

function gettyClass(host: ResolvedHost, name: string, declared: ClassDeclaration): string[] {
  const { connection, ...options } = host.target;
  return [
    "",
    `new GettyClass(${text(`${host.name}/${name}`)}, {`,
    ...members(Object.entries({ connection, ...options, name, ...declared }), "  "),
    "});",
  ];
}
