export type Prompt = "name" | "password" | "terminal" | "shell";

/** syslogd writes to the console in the middle of anything, and both it and login(1) say "login:" without asking. */
const NOISE = /(\r*\n)?[A-Z][a-z]{2} +\d+ \d\d:\d\d:\d\d [^\n]*login[^\n]*\n?|last login:[^\n]*\n?/gi;
const LOGGED = /[A-Z][a-z]{2} +\d+ \d\d:\d\d:\d\d \S+ [^\s:]+: [^\n]*\n/g;

export const withoutNoise = (screen: string): string => screen.replace(LOGGED, "").replace(NOISE, "");

/** What the last line asks for, if it is in words that everyone knows. */
export function promptOn(screen: string): Prompt | undefined {
  const text = withoutNoise(screen);
  if (/password[^\n]*: ?$/i.test(text)) return "password";
  if (/login: ?$/i.test(text)) return "name";
  if (/terminal type\?[^\n]*$/i.test(text)) return "terminal";
  return /[#$%] $/.test(text) ? "shell" : undefined;
}

export const showsText = (screen: string): boolean => /[!-~]/.test(withoutNoise(screen).replace(/\^[A-Z]/g, ""));

/** Whether the cursor stands after something, as at a prompt in any words. */
export const awaitsInput = (screen: string): boolean => showsText(withoutNoise(screen).split("\n").at(-1) ?? "");
