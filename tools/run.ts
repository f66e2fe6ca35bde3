import { type SpawnOptions, spawn } from "node:child_process";
import { resolve } from "node:path";

export const CHECKOUT: string = resolve(__dirname, "..");

export interface Finished {
  readonly status: number | null;
  readonly stdout: string;
  readonly stderr: string;
  /** Both streams, as they came. */
  readonly output: string;
}

/** Runs a program to its end without blocking, since the hosts that it talks to may live in this process. */
export function run(
  program: string,
  args: readonly string[],
  { input, ...options }: SpawnOptions & { input?: string } = {},
): Promise<Finished> {
  return new Promise((done, fail) => {
    const child = spawn(program, args, {
      stdio: [input === undefined ? "ignore" : "pipe", "pipe", "pipe"],
      ...options,
    });
    // The program may end without reading it.
    if (input !== undefined) child.stdin?.on("error", () => undefined).end(input);
    const text = { stdout: "", stderr: "", output: "" };
    for (const name of ["stdout", "stderr"] as const) {
      child[name]?.setEncoding("utf8").on("data", (chunk: string) => {
        text[name] += chunk;
        text.output += chunk;
      });
    }
    child.on("error", fail).on("close", (status) => done({ status, ...text }));
  });
}

export async function succeed(running: Promise<Finished>): Promise<Finished> {
  const finished = await running;
  if (finished.status !== 0) throw new Error(`a command exited with status ${finished.status}:\n${finished.output}`);
  return finished;
}

/** This environment without the user's own home, agent, Pulumi login or settings for this package. */
export function isolatedEnvironment(home: string): NodeJS.ProcessEnv {
  const kept = Object.entries(process.env).filter(([name]) => !/^(PULUMI_|BSD_TTYS_|SSH_|NODE_OPTIONS$)/.test(name));
  return { ...Object.fromEntries(kept), HOME: home };
}
