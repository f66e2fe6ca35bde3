/**
 * Which Pulumi command is running. The engine tells neither a program nor a provider, so this reads the CLI's command
 * line. It may be out of sight, so every caller has an answer for undefined.
 */
import { isDeepStrictEqual } from "node:util";
import { type Process, type Processes, processes } from "./processes";

export interface Command {
  /** A preview counts as what it previews, and an `up` or `destroy` that begins with a refresh as itself. */
  readonly operation: "update" | "refresh" | "destroy";
  /** Undefined where the environment asks for it, which a CLI without that flag passes over. */
  readonly ignoresProtect: boolean | undefined;
}

const OPERATIONS = new Map<string, Command["operation"]>([
  ...["up", "update", "preview", "pre", "watch"].map((name) => [name, "update"] as const),
  ...["destroy", "down", "dn"].map((name) => [name, "destroy"] as const),
  ["refresh", "refresh"],
]);

/** While the CLI looks for its command, it takes the word after any flag but these for that flag's value. */
const SWITCH =
  /^(-[eQ]|--(emoji|fully-qualify-stack-names|disable-integrity-checking|logflow|logtostderr|non-interactive))$/;

const takesValue = (word: string): boolean => /^(-[^-]|--[^=]+)$/.test(word) && !SWITCH.test(word);

/** The CLI gives the engine's address to all that it starts, and so does any script or shim in between. */
export const isPlugin = (words: readonly string[]): boolean => words.some((word) => /^[\w.:[\]]+:\d+$/.test(word));

/** For a provider or a program that the CLI has started. Its file may have any name. */
export function commandAbove(table: Processes = processes()): Command | undefined {
  for (let above = table.find(process.ppid); above; above = table.find(above.parent)) {
    const command = commandOf(above);
    if (command || !isPlugin(above.words)) return command;
  }
  return undefined;
}

/** For an inline program, which starts the CLI itself, perhaps for several stacks at once. */
export function commandBelow(table: Processes = processes()): Command | undefined {
  const [first, ...others] = table
    .childrenOf(process.pid)
    .filter(({ words }) => words.some((word) => word.startsWith("--client=")))
    .map(commandOf);
  return others.every((other) => isDeepStrictEqual(other, first)) ? first : undefined;
}

function commandOf(cli: Process): Command | undefined {
  const operation = operationOf(cli);
  return operation && { operation, ignoresProtect: ignoresProtect(cli.words) };
}

function operationOf({ words: [, ...args], isExact }: Process): Command["operation"] | undefined {
  const named = new Set<Command["operation"]>();
  let mayBeInValue = false;
  for (let word = args.shift(); word !== undefined; word = args.shift()) {
    const operation = OPERATIONS.get(word);
    if (operation && !mayBeInValue) return operation;
    if (operation) named.add(operation);
    // From `ps`, the `up` of `-m "clean up" refresh` looks like a command too.
    mayBeInValue ||= !isExact && word.startsWith("-") && !SWITCH.test(word);
    if (takesValue(word)) args.shift();
  }
  return named.size === 1 ? [...named][0] : undefined;
}

function ignoresProtect(words: readonly string[]): boolean | undefined {
  const flag = words.findLast((word) => /^--ignore-protect(=|$)/.test(word));
  if (flag) return !/=(0|f|false)$/i.test(flag);
  return /^(1|true)$/i.test(process.env.PULUMI_OPTION_IGNORE_PROTECT ?? "") ? undefined : false;
}
