import { escapeInvisibles, printable } from "../format/text";

export const EXIT = { clean: 0, findings: 1, failed: 2 } as const;

const COLOURS = { bold: 1, red: 31, green: 32, yellow: 33, cyan: 36 } as const;

export function print(text: string): void {
  process.stdout.write(`${text}\n`);
}

export function printJson(value: unknown): void {
  print(escapeInvisibles(JSON.stringify(value, null, 2)));
}

export function complain(message: string): void {
  process.stderr.write(`bsd-ttys: ${message.split("\n").map(printable).join("\n")}\n`);
}

/** One line that is written over by the next, on a terminal only. */
export function showProgress(text: string): void {
  if (process.stderr.isTTY) process.stderr.write(`\r\x1b[K${text}`);
}

export function paint(colour: keyof typeof COLOURS, text: string): string {
  return process.stdout.isTTY && process.stdout.hasColors() ? `\x1b[${COLOURS[colour]}m${text}\x1b[0m` : text;
}
