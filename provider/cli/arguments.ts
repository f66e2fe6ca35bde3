import { type ParseArgsConfig, parseArgs } from "node:util";
import { DIALECTS, type Dialect } from "../format/dialects";
import { messageOf, TtysError } from "../format/errors";
import { nearestHint } from "../format/nearest";
import { isOneOf } from "../format/values";

type Options = NonNullable<ParseArgsConfig["options"]>;
type Parsed<T extends Options> = ReturnType<typeof parseArgs<{ options: T; allowPositionals: true }>>;

export function usage(command: string, problem: string): TtysError {
  return new TtysError("usage", `${problem} See bsd-ttys ${command} --help.`);
}

export function parseArguments<T extends Options>(command: string, args: string[], options: T): Parsed<T> {
  try {
    return parseArgs({ args, options, allowPositionals: true });
  } catch (error) {
    const unknown = /^Unknown option '(.*?)'/.exec(messageOf(error))?.[1];
    if (unknown === undefined) throw usage(command, `${messageOf(error).split("\n")[0]?.replace(/\.$/, "")}.`);
    throw usage(
      command,
      `there is no option ${unknown}.${nearestHint(
        unknown,
        Object.keys(options).map((name) => `--${name}`),
      )}`,
    );
  }
}

export function choose<T extends string>(option: string, value: string, choices: readonly T[]): T {
  if (isOneOf(choices, value)) return value;
  throw new TtysError("usage", `${option} must be one of ${choices.join(", ")}.${nearestHint(value, choices)}`);
}

export function givenDialect(given: string | undefined): Dialect | undefined {
  return given === undefined ? undefined : choose("--dialect", given, DIALECTS);
}
