import { type Case, FORMS, type Form, readCases } from "./case";
import type { Access } from "./guest/guest";

export const JUDGE_OPTIONS = {
  console: { type: "string", multiple: true },
  random: { type: "string" },
  seed: { type: "string" },
  case: { type: "string" },
  form: { type: "string" },
  from: { type: "string" },
  force: { type: "string" },
  patience: { type: "string" },
} as const;

export const JUDGE_USAGE = `With --live, to judge changes by a login on a serial port:
  --console SOCKET     a serial port of the host, as a unix socket; once for each port, in order
  --random N --seed S  run N random cases, or
  --case FILE          run a JSON list of cases
  --from K             start at the case with index K
  --form FORM          per-line or per-host; default: both
  --force K            run the first K cases that last-login refuses again, with it allowed
  --patience SECONDS   how long one login may take; default: 20
JUDGE_ROOT_PASSWORD is root's password. JUDGE_USER names a second account on the host, which cases lock and unlock;
JUDGE_USER_PASSWORD is its password, and JUDGE_USER_HASH the same as master.passwd would hold it.`;

type Values = { console?: string[] } & Partial<Record<Exclude<keyof typeof JUDGE_OPTIONS, "console">, string>>;

export interface Options {
  readonly sockets: readonly string[];
  readonly access: Access;
  readonly cases: { readonly count: number; readonly seed: string } | { readonly written: readonly Case[] };
  readonly form: Form | undefined;
  readonly from: number;
  readonly force: number;
}

/** Undefined if none of the judge's options is given. */
export function judgeOptions(values: Values, environment: NodeJS.ProcessEnv): Options | undefined {
  if (!Object.keys(JUDGE_OPTIONS).some((name) => name in values)) return undefined;
  const whole = (name: "random" | "from" | "force" | "patience", otherwise: number): number => {
    if (!/^\d+$/.test(values[name] ?? "0")) throw new Error(`--${name} takes a whole number.`);
    return Number(values[name] ?? otherwise);
  };
  const variable = (name: string): string => {
    const value = environment[name];
    if (!value) throw new Error(`set ${name}.\n${JUDGE_USAGE}`);
    return value;
  };
  const form = FORMS.find((each) => each === values.form);
  const isRandom = values.random !== undefined && values.seed !== undefined && values.case === undefined;
  const isWritten = values.random === undefined && values.seed === undefined && values.case !== undefined;
  if (!values.console || form !== values.form || !(isRandom || isWritten)) throw new Error(JUDGE_USAGE);

  const name = environment.JUDGE_USER;
  const user = name
    ? { name, password: variable("JUDGE_USER_PASSWORD"), hash: variable("JUDGE_USER_HASH") }
    : undefined;
  return {
    sockets: values.console,
    access: { rootPassword: variable("JUDGE_ROOT_PASSWORD"), user, patienceMs: 1000 * whole("patience", 20) },
    cases: isRandom
      ? { count: whole("random", 0), seed: values.seed ?? "" }
      : { written: readCases(values.case ?? "") },
    form,
    from: whole("from", 0),
    force: whole("force", 0),
  };
}
