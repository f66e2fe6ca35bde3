import type { Case } from "./case";
import { describeEnding } from "./ending";
import type { System } from "./system";
import type { Verdict } from "./trial";

const SHOWN = 300;

export function describeVerdict(system: System, { endings, wayIn, fault }: Verdict): string {
  const said = endings.map(describeEnding).join(", ") || "no change";
  if (fault) return `${said}; ${fault.kind.toUpperCase()}: ${fault.detail}`;
  return `${said}; ${wayIn?.user} on ${system.ports[wayIn?.port ?? 0]}`;
}

/** The case is on a line of its own, as JSON, which is also TypeScript. */
export function describeFailure(system: System, given: Case, { endings, transcripts }: Verdict): string[] {
  return [
    ...endings.flatMap(({ message }, index) => (message ? [`step ${index + 1} said: ${JSON.stringify(message)}`] : [])),
    ...transcripts.map((text, port) => `${system.ports[port]} showed: ${JSON.stringify(text.slice(-SHOWN))}`),
    JSON.stringify(given),
  ].map((line) => `    ${line}`);
}
