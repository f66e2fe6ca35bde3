import { toText } from "../format/text";
import { type LineFields, mapText } from "../format/ttys/fields";
import { fieldsAsRead, type Line } from "../format/ttys/line";
import { accountNamed } from "./accounts";
import { autologinOf, conductOfLine } from "./classes";
import { argumentsOf, isActive, isGetty, isGreeter } from "./init";
import type { Edit, Process, System } from "./system";
import { consolesOf, isUnseenScreen, terminalOf } from "./terminals";

/** What is happening on one line. */
export interface Activity {
  readonly kind: /** getty has its terminal. */
    | "prompt"
    | "session"
    /** A session that getty opened by itself, which is nobody's. */
    | "autologin"
    /** login(1) waits for a password, or for another name after a wrong one. */
    | "password"
    /** Too young to judge: a sound getty has no terminal for its first seconds. */
    | "starting"
    /** getty waits for a modem's carrier. */
    | "carrier"
    /** getty could not open its port, and sleeps. */
    | "stuck"
    | "program"
    | "throttled"
    | "nothing";
  /** What init started a getty with, which an edit since may have left behind. */
  readonly command?: string;
  readonly user?: string;
  readonly process?: Process;
}

/** The running system, line by line. */
interface Picture {
  /** A line that is missing here runs nothing. One that is undefined runs a program that cannot be told from others. */
  readonly lines: ReadonlyMap<string, Activity | undefined>;
  /** init is starting or throttling some line, and ps does not say which. */
  readonly holdsBack: boolean;
}

const STARTING_SECONDS = 6;
const files = new WeakMap<readonly Line[], ReadonlyMap<string, LineFields>>();
const pictures = new WeakMap<System, Picture>();

/** sshd answers while /etc/rc still runs, and init starts no line until it has ended. */
export function isBooting({ facts }: System): boolean {
  return facts.children?.some(({ command }) => /^(\S*\/)?sh (\S+ )*\/etc\/rc( |$)/.test(command)) ?? false;
}

/** Undefined where init's children cannot be seen, or it has not started them yet. */
export function pictureOf(system: System): Picture | undefined {
  const { children } = system.facts;
  if (!children || isBooting(system)) return undefined;
  const picture = pictures.get(system) ?? draw(children, system);
  pictures.set(system, picture);
  return picture;
}

/** Undefined where it is not known. */
export function activityOn(name: string, system: System): Activity | undefined {
  const lines = pictureOf(system)?.lines;
  return lines && (lines.has(name) ? lines.get(name) : { kind: "nothing" });
}

/** Who is on a line, by name if that is known. Without a picture, who(1) is all there is. */
export function userOn(name: string, system: System): string | undefined {
  const activity = activityOn(name, system);
  if (!activity) return isBooting(system) ? undefined : system.facts.sessions.get(name);
  return activity.kind === "session" ? (activity.user ?? "someone") : undefined;
}

/** The terminals where someone is logged in. */
export function attendedTerminals(system: System): string[] {
  const activities = [...(pictureOf(system)?.lines.values() ?? [])];
  return activities.flatMap((activity) => (activity?.kind === "session" && activity.process?.terminal) || []);
}

/** A script shows with its interpreter in front. */
export const isGettyProcess = ({ command }: Process): boolean => /^(\S+ )?\/\S*getty /.test(command);

/** Whether a process may have read something other than what the file now says of its line or class. */
export function predates({ pid, seconds }: Process, edit: Edit | undefined): boolean {
  if (!edit) return false;
  // Both ages are in whole seconds. A younger process with a listed id has been given it anew, as after a boot.
  return edit.outdated ? edit.outdated.includes(pid) && seconds >= edit.secondsAgo - 3 : seconds > edit.secondsAgo + 1;
}

/** Each line that the system sees, by name. Of two with one name, init ends up with the later. */
export function fieldsByName(lines: readonly Line[]): ReadonlyMap<string, LineFields> {
  const fields = files.get(lines) ?? readFields(lines);
  files.set(lines, fields);
  return fields;
}

function readFields(lines: readonly Line[]): Map<string, LineFields> {
  return new Map(
    lines.flatMap((line): [string, LineFields][] => {
      const fields = fieldsAsRead(line);
      return fields ? [[toText(line.name ?? ""), mapText(fields, toText)]] : [];
    }),
  );
}

/** A command as ps would show it, so that the two can be compared. */
export const asShown = (command: string | undefined): string => argumentsOf(command?.replaceAll("'", "")).join(" ");

function draw(children: readonly Process[], system: System): Picture {
  const file = fieldsByName(system.lines);
  const lines = new Map<string, Activity | undefined>();
  const nameless: Process[] = [];
  for (const child of children.filter(({ isInit }) => !isInit)) {
    const found = byLastWord(child, file, system);
    if (found) lines.set(...found);
    else nameless.push(child);
  }
  for (const child of nameless) {
    const found = byTerminal(child, file, lines, system);
    if (found) lines.set(...found);
  }

  const held = children.filter(({ isInit }) => isInit);
  const silent = [...file].filter(([name, fields]) => !lines.has(name) && isActive(name, fields, system.facts));
  const gettys = silent.filter(([name, fields]) => isGetty(fields) && !hasNoScreen(name, system));
  const kind = held.some(({ seconds }) => seconds < STARTING_SECONDS) ? "starting" : "throttled";
  if (gettys.length <= held.length) for (const [name] of gettys) lines.set(name, { kind });
  // A wrapper that has replaced itself with a daemon no longer names its line.
  for (const [name, fields] of silent) if (!isGetty(fields)) lines.set(name, undefined);
  return { lines, holdsBack: held.length > 0 };
}

/** OpenBSD's init drops a line with no hardware, as the stock screens of a headless machine are. */
export function hasNoScreen(name: string, system: System): boolean {
  return system.dialect === "openbsd" && isUnseenScreen(name, system);
}

/** init adds the line's name to its command. A script shows with its interpreter in front. */
function byLastWord(
  child: Process,
  file: ReadonlyMap<string, LineFields>,
  { facts }: System,
): [string, Activity] | undefined {
  const words = argumentsOf(child.command);
  const name = words.pop() ?? "";
  const fields = file.get(name);
  const start = words.slice(0, 2).findIndex((word) => /^\/.*getty$/.test(word));
  if (start >= 0 && (fields || facts.devices?.has(name)))
    return [name, { kind: stateOfGetty(child), command: words.slice(start).join(" "), process: child }];

  if (!fields?.command || !` ${words.join(" ")}`.endsWith(` ${asShown(fields.command)}`)) return undefined;
  const user = child.terminal !== undefined || isGreeter(fields) ? facts.sessions.get(name) : undefined;
  return [name, { kind: user === undefined ? "program" : "session", user, process: child }];
}

function stateOfGetty({ terminal, waitsOn, seconds }: Process): Activity["kind"] {
  if (terminal !== undefined) return "prompt";
  if (waitsOn === "ttydcd" || waitsOn === "ttyopn") return "carrier";
  return seconds < STARTING_SECONDS ? "starting" : "stuck";
}

/** getty becomes login, and perhaps a shell, under the same process id. Only the terminal then tells the line. */
function byTerminal(
  child: Process,
  file: ReadonlyMap<string, LineFields>,
  taken: ReadonlyMap<string, unknown>,
  system: System,
): [string, Activity] | undefined {
  const { terminal, command } = child;
  if (terminal === undefined || terminal.startsWith("pts/")) return undefined;
  const { facts } = system;
  const mayLeadThere = (alias: string): boolean => !consolesOf(system) || terminalOf(alias, system) === terminal;
  const names = [terminal, ...["console", "constty"].filter(mayLeadThere)].filter((each) => !taken.has(each));
  const active = names.filter((each) => isActive(each, file.get(each), facts) !== false);
  const listed = (each: string): boolean => facts.sessions.has(each);
  const name = active.find(listed) ?? active[0] ?? names.find(listed) ?? names[0];
  if (name === undefined) return undefined;

  const fields = file.get(name);
  const session: Activity = sessionOf(child, facts.sessions.get(name), fields, system);
  const isLogin = listed(name) || /^(-|(\S*\/)?login\b)/.test(command);
  const startsLogin = isGetty(fields) && !conductOfLine(fields, system)?.replacesLogin;
  if (active.includes(name)) return [name, isLogin || startsLogin ? session : { kind: "program", process: child }];
  // The line was turned off or removed by hand, and init has not heard of it. A pty's line never ran anything.
  return isLogin && (fields ? isGetty(fields) : !/^tty[p-t]/.test(name)) ? [name, session] : undefined;
}

function sessionOf(
  process: Process,
  listed: string | undefined,
  fields: LineFields | undefined,
  system: System,
): Activity {
  if (process.asksPassword) return { kind: "password", process };
  const automatic = autologinOf(fields, system);
  const user = listed ?? automatic;
  // A session that is older than its class may be that of someone who typed a password, if the account has one.
  const isNobodys =
    automatic !== undefined &&
    ((user === automatic && !predates(process, system.facts.edits?.gettytab)) ||
      accountNamed(user, system.facts)?.password === "locked");
  return { kind: isNobodys ? "autologin" : "session", user: isNobodys ? user : listed, process };
}
