import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { onlyClassEdits } from "../import/class-edits";
import { onlyEdits } from "../import/edits";
import { type Observed, observe, type Sighting } from "../import/observe";
import { patchInventory } from "../import/patch";
import { countLines, reconcile } from "../import/reconcile";
import { renderTypeScript } from "../import/render-typescript";
import { renderYaml } from "../import/render-yaml";
import { encodeInventory } from "../inventory/encoding";
import { checkInventory, type Fleet, readInventory, selectHosts } from "../inventory/load";
import { replaceLocalFile } from "../inventory/local-file";
import { inOrder } from "../inventory/records";
import { changedHosts } from "../inventory/resolve";
import type { Inventory, InventoryHost } from "../inventory/schema";
import { count } from "../report/text";
import { parseDestination } from "../ssh/endpoint";
import { choose, parseArguments, usage } from "./arguments";
import { complain, EXIT } from "./output";
import { READING_OPTIONS, readHosts, withBothFiles } from "./read-hosts";

const text = { type: "string" } as const;
const flag = { type: "boolean", default: false } as const;
const REACH = {
  user: text,
  port: text,
  identity: text,
  proxy: text,
  become: text,
  transport: text,
  "known-hosts": text,
  "host-key-checking": text,
  root: text,
  path: text,
  dialect: text,
};
const OPTIONS = {
  ...READING_OPTIONS,
  ...REACH,
  format: { type: "string", default: "yaml" },
  write: flag,
  declared: flag,
  edits: flag,
  classes: flag,
  ptys: flag,
} as const;

const NO_GETTYTAB = "its /etc/gettytab is missing or cannot be read, so no class is declared.";

type Reach = Partial<Record<keyof typeof REACH, string>>;

export async function run(args: string[]): Promise<number> {
  const { values, positionals: named } = parseArguments("import", args, OPTIONS);
  const format = choose("--format", values.format, ["yaml", "ts"]);
  const file = values.inventory;
  if (file === undefined && named.length === 0) throw usage("import", "import takes hosts, or --inventory FILE.");
  if (values.write && (file === undefined || format !== "yaml"))
    throw usage("import", "--write needs --inventory FILE, and writes YAML.");
  if (values.edits && file === undefined) throw usage("import", "--edits needs --inventory FILE.");
  if (values.classes && (values.edits || values.declared))
    throw usage(
      "import",
      "--classes adds declarations, which --edits and --declared do not. Those two update the classes that are declared.",
    );

  const creates = values.write && named.length > 0 && !existsSync(file ?? "");
  const existing = file === undefined || creates ? undefined : readInventory(file);
  const inventory: Inventory = existing?.inventory ?? { version: 1, hosts: {} };
  const { fleet, keys } = withNewHosts(inventory, named, values);
  const chosen = selectHosts(fleet, values.group).filter(({ name }) => named.length === 0 || keys.has(name));

  const readings = await readHosts(chosen, values.parallel, observerFor(values));
  const sightings: Sighting[] = [];
  for (const { name, ...reading } of readings) {
    for (const note of "value" in reading ? reading.value.notes : [reading.failure]) complain(`${name}: ${note}`);
    if ("value" in reading)
      sightings.push({ name, settings: fleet.inventory.hosts[name] ?? {}, observed: reading.value });
  }
  if (sightings.length === 0 && chosen.length > 0) return EXIT.failed;

  const wanted = reconcile(inventory, sightings, {
    ptys: values.ptys,
    classes: values.classes,
    declaredOnly: values.declared,
    editsOnly: values.edits,
  });
  if (wanted.resources !== inventory.resources && format === "yaml") {
    complain(
      `added \`resources: per-host\`, as a resource for each of ${countLines(wanted)} lines would slow every \`pulumi up\`. To have those, change it to \`per-line\`.`,
    );
  }
  const yaml = (): string => (existing ? patchInventory(existing, wanted, file ?? "") : renderYaml(wanted));
  if (values.write && file !== undefined) {
    const changed = changedHosts(inventory, wanted);
    const content = existing ? encodeInventory({ ...existing.decoded, text: yaml() }) : Buffer.from(yaml());
    if (changed.length > 0) replaceLocalFile(file, existing && encodeInventory(existing.decoded), content);
    complain(`${file}: ${count(sightings.length, "host")} read, ${changed.length} updated.`);
  } else {
    process.stdout.write(format === "ts" ? renderTypeScript(checkInventory(wanted, () => "import")) : yaml());
  }
  return sightings.length < chosen.length ? EXIT.failed : EXIT.clean;
}

function observerFor(flags: { classes: boolean; edits: boolean }): Parameters<typeof readHosts<Observed>>[2] {
  return withBothFiles(({ ttys, gettytab }, host) => {
    const observed = observe(ttys, gettytab?.ledger);
    if (flags.classes)
      return { ...observed, notes: [...observed.notes, ...(observed.gettytab?.notes ?? [NO_GETTYTAB])] };
    if (!flags.edits) return observed;
    const ofLines = onlyEdits(observed, ttys, host);
    return gettytab && host.classes.size > 0 ? onlyClassEdits(ofLines, gettytab, host) : ofLines;
  });
}

/** The inventory with the named hosts that it lacks, and the key of each named host. */
function withNewHosts(
  inventory: Inventory,
  named: readonly string[],
  reach: Reach,
): { fleet: Fleet; keys: Set<string> } {
  const hosts = new Map(Object.entries(inventory.hosts));
  const keys = named.map((destination) => {
    if (hosts.has(destination)) return destination;
    const { host, port, user } = parseDestination(destination);
    const key = port === undefined ? host : `${host}:${port}`;
    const connection = { ...(key !== host && { host }), ...(port && { port }), ...(user && { user }) };
    if (!hosts.has(key)) hosts.set(key, settingsOf(connection, reach));
    return key;
  });
  return {
    fleet: checkInventory({ ...inventory, hosts: inOrder(Object.fromEntries(hosts), hosts.keys()) }, () => "import"),
    keys: new Set(keys),
  };
}

function settingsOf(fromDestination: object, reach: Reach): InventoryHost {
  const connection = {
    user: reach.user,
    port: reach.port,
    privateKeyPath: reach.identity,
    knownHostsPath: reach["known-hosts"],
    hostKeyChecking: reach["host-key-checking"],
    proxy: reach.proxy === undefined ? undefined : parseDestination(reach.proxy),
    become: reach.become,
    transport: reach.transport,
    ...fromDestination,
  };
  const given = Object.values(connection).some((value) => value !== undefined);
  return JSON.parse(
    JSON.stringify({
      connection: given ? connection : undefined,
      root: reach.root && reach.transport === "local" ? resolve(reach.root) : reach.root,
      path: reach.path,
      dialect: reach.dialect,
    }),
  );
}
