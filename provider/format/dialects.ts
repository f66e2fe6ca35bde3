import { TtysError } from "./errors";

export const DIALECTS = ["43bsd", "freebsd-legacy", "freebsd", "netbsd", "openbsd", "dragonfly"] as const;

/** A family of systems that read /etc/ttys alike. */
export type Dialect = (typeof DIALECTS)[number];

/** Everything in which the systems differ. No other code asks which dialect it has in order to parse. */
export interface Traits {
  readonly title: string;
  /** The words understood after the type. Those that take a value end in `=`. */
  readonly words: ReadonlySet<string>;
  /** The characters skipped at the start of a line, and accepted at the end of a flag. */
  readonly blanks: string;
  /** Lines pass through fparseln(3) first: backslashes escape and join, and `#` is a comment even in quotes. */
  readonly fparseln: boolean;
  readonly unknownWord: "stops" | "skipped";
  /** `longest` excludes the newline. */
  readonly limit?: { readonly longest: number; readonly beyond: "split" | "skipped" };
  /** Whether a last line of this length is lost when it has no newline. */
  readonly dropsUnterminated: (length: number) => boolean;
  /** What getttyent(3) returns for a command or type that is not there. */
  readonly missingField: "" | null;
  /** What init does to a running process whose line changed in one of these fields. */
  readonly restartsOn: readonly ("command" | "type" | "window")[];
  /** Whether a line's position is its slot in utmp. */
  readonly positionIsSlot: boolean;
  /** Whether init lets single quotes group the words of a command. */
  readonly groupsArguments: boolean;
  /** How getcap(3) departs from 4.4BSD's: by reading `^?` as DEL, or by dropping blank fields as it goes. */
  readonly getcap: "plain" | "knows-delete" | "squeezes";
}

const COMMON = ["on", "off", "secure", "window="];
const FREEBSD = [...COMMON, "insecure", "dialup", "network", "group="];
const DEVICE = ["local", "rtscts", "softcar", "mdmbuf"];

const BASE = {
  blanks: " \t\n\r\f\v",
  fparseln: false,
  unknownWord: "stops",
  dropsUnterminated: (): boolean => false,
  missingField: null,
  restartsOn: ["command", "type", "window"],
  positionIsSlot: true,
  groupsArguments: false,
  getcap: "plain",
} as const;

const FREEBSD_FAMILY = { ...BASE, groupsArguments: true, getcap: "knows-delete" } as const;

/** These parsers grow their buffer 100 bytes at a time, and give up when the file ends just as it fills. */
const fillsBuffer = (length: number): boolean => length % 100 === 99;
const always = (): boolean => true;

export const TRAITS: Readonly<Record<Dialect, Traits>> = {
  "43bsd": {
    ...BASE,
    title: "4.3BSD",
    words: new Set(COMMON),
    blanks: " \t\n",
    limit: { longest: 254, beyond: "split" },
    missingField: "",
    restartsOn: ["command", "window"],
  },
  "freebsd-legacy": { ...FREEBSD_FAMILY, title: "legacy FreeBSD", words: new Set(FREEBSD), dropsUnterminated: always },
  freebsd: {
    ...FREEBSD_FAMILY,
    title: "FreeBSD",
    words: new Set([...FREEBSD, "onifconsole", "onifexists"]),
    dropsUnterminated: fillsBuffer,
    positionIsSlot: false,
  },
  netbsd: {
    ...BASE,
    title: "NetBSD",
    words: new Set([...COMMON, ...DEVICE, "dtrcts", "class="]),
    fparseln: true,
    getcap: "squeezes",
    unknownWord: "skipped",
    restartsOn: [],
  },
  openbsd: {
    ...BASE,
    title: "OpenBSD",
    words: new Set([...COMMON, ...DEVICE]),
    limit: { longest: 198, beyond: "skipped" },
    dropsUnterminated: always,
    restartsOn: [],
  },
  dragonfly: {
    ...FREEBSD_FAMILY,
    title: "DragonFly",
    words: new Set([...FREEBSD, "ifconsole", "ifexists"]),
    dropsUnterminated: fillsBuffer,
    positionIsSlot: false,
  },
};

/** For callers in plain JavaScript. */
export function requireDialect(dialect: Dialect): void {
  if (!DIALECTS.includes(dialect))
    throw new TtysError("invalid-value", `the dialect must be one of ${DIALECTS.join(", ")}.`);
}

/** The dialect of a system, from `uname -s` and `uname -r`; undefined where it is not a BSD. */
export function dialectOf(system: string, release: string): Dialect | undefined {
  if (system !== "FreeBSD") {
    return DIALECTS.find((dialect) => dialect !== "43bsd" && TRAITS[dialect].title === system);
  }
  // `onifconsole` came with 9.3 and 10.1, and is not in 10.0.
  const version = Number.parseFloat(release);
  return version < 9.3 || version === 10 ? "freebsd-legacy" : "freebsd";
}
