import type { Dialect } from "../format/dialects";
import { printable } from "../format/text";
import { count, paint } from "./output";
import { colourDiff } from "./unified-diff";

/** One host in the output of `diff --format json`. */
export interface HostReport {
  host: string;
  status: "clean" | "differs" | "failed";
  error?: string;
  file?: string;
  dialect?: Dialect;
  diff: string;
  changes: { name: string; before: string | null; after: string | null; consequences: string[] }[];
  guards: { code: string; severity: "refusal" | "warning"; message: string }[];
  reloadOwed: boolean;
}

function remarks({ changes, guards, reloadOwed, error }: HostReport): string[] {
  return [
    ...changes.flatMap((change) => change.consequences),
    ...(reloadOwed ? ["an earlier run still owes a reload, which `pulumi up --refresh` sends"] : []),
    ...guards.map(({ severity, message }) => `${severity === "refusal" ? "REFUSED" : "warning"}: ${message}`),
    ...(error === undefined ? [] : [`FAILED: ${error}`]),
  ].map(printable);
}

function summary(hosts: readonly HostReport[]): string {
  const having = (status: HostReport["status"]): number => hosts.filter((host) => host.status === status).length;
  return `${count(hosts.length, "host")}: ${having("differs")} to change, ${having("clean")} as declared, ${having("failed")} failed.`;
}

export function asText(hosts: readonly HostReport[]): string {
  const sections = hosts
    .filter((host) => host.status !== "clean")
    .flatMap((host) => [
      paint("bold", printable(`== ${host.host}`)),
      ...colourDiff(host.diff === "" ? [] : host.diff.split("\n")),
      ...remarks(host).map((remark) => paint("yellow", `* ${remark}`)),
      "",
    ]);
  return [...sections, summary(hosts)].join("\n");
}

/** For a pull request. Whatever came from a host stands inside a fence that it cannot close. */
export function asMarkdown(hosts: readonly HostReport[]): string {
  const folded = new Map<string, string[]>();
  for (const host of hosts.filter(({ status }) => status !== "clean")) {
    // Without context or line numbers, which would keep hosts with the same change apart.
    const changed = host.diff
      .split("\n")
      .slice(2)
      .filter((line) => /^[-+\\]/.test(line));
    const body = [...changed, ...remarks(host).map((remark) => `# ${remark}`)].join("\n");
    folded.set(body, [...(folded.get(body) ?? []), host.host]);
  }
  const sections = [...folded].flatMap(([body, names]) => {
    const fence = backticksFor(body, 3);
    return [
      `**${count(names.length, "host")}:** ${names.map(codeSpan).join(", ")}`,
      "",
      `${fence}diff`,
      body,
      fence,
      "",
    ];
  });
  return ["### /etc/ttys", "", ...sections, summary(hosts)].join("\n");
}

function backticksFor(text: string, least: number): string {
  return "`".repeat((text.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length + 1), least));
}

function codeSpan(name: string): string {
  const ticks = backticksFor(name, 1);
  const padding = ticks.length > 1 ? " " : "";
  return ticks + padding + printable(name) + padding + ticks;
}
