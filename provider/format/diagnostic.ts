import { printable, type Raw, toText } from "./text";

/** Something wrong with a line. An error means that the system does not read it as it was meant. */
export interface Diagnostic {
  line: number;
  severity: "error" | "warning";
  code: string;
  /** The problem, then the remedy. */
  message: string;
}

export type Problem = Omit<Diagnostic, "line">;

export const error = (code: string, message: string): Problem => ({ severity: "error", code, message });
export const warning = (code: string, message: string): Problem => ({ severity: "warning", code, message });
export const show = (raw: Raw): string => `\`${printable(toText(raw))}\``;
