import type { Child } from "./machine";

type Gettys = ReadonlyMap<string, Child>;

/** What the preview's own sentences promise for each line's getty. A line that they do not name keeps its process. */
export function promisesIn(
  sentences: readonly string[],
  lacksHardware: (name: string) => boolean,
): Map<string, string> {
  return new Map(
    sentences.flatMap((sentence) => {
      const [, program, verb = "", name = ""] = /^\s*(\S+) (starts|stops|restarts) on ([^\s,]+)/.exec(sentence) ?? [];
      if (program === undefined) return [];
      if (sentence.endsWith("if the port has hardware") && lacksHardware(name)) return [[name, "stays dark"]];
      return [[name, program === "getty" ? verb : "stops"]];
    }),
  );
}

/** Where the system has not done as promised. `commands` is what the file now gives each line. */
export function disagreements(
  promises: ReadonlyMap<string, string>,
  before: Gettys,
  after: Gettys,
  console: string,
  commands: (name: string) => string | undefined,
): string[] {
  return [...new Set([...promises.keys(), ...before.keys(), ...after.keys()])].flatMap((name) => {
    const [promise, was, now] = [promises.get(name), before.get(name), after.get(name)];
    if (promise === undefined) return was?.pid === now?.pid ? [] : [`the getty of ${name} changed, unannounced`];
    if (promise === "stops") return now ? [`getty still runs on ${name}`] : [];
    if (promise === "stays dark") return now?.hasTerminal ? [`${name} has hardware after all`] : [];
    // A getty on console gets no terminal for as long as another has the one behind it.
    if (now && /^cons(ole|tty)$/.test(name) && after.has(console)) return [];
    if (!now?.hasTerminal) return [`no getty has the terminal of ${name}`];
    if (now.pid === was?.pid) return [`${name} still has its old getty`];
    return now.command === `${commands(name)} ${name}`
      ? []
      : [`${name} runs \`${now.command}\`, which is not its command`];
  });
}
