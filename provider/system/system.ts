import type { Dialect } from "../format/dialects";
import type { Line } from "../format/ttys/line";

/** A child of init, as ps shows it. */
export interface Process {
  readonly pid: number;
  /** Its controlling terminal, if it has one. */
  readonly terminal?: string;
  readonly seconds: number;
  /** What it sleeps on in the kernel. */
  readonly waitsOn: string;
  readonly command: string;
  /** Forked, but not yet running its line's command: init is starting or throttling some line. */
  readonly isInit: boolean;
  /** login(1), before it has let anyone in. */
  readonly asksPassword?: boolean;
}

export interface Account {
  readonly name: string;
  readonly isRoot: boolean;
  readonly password: "set" | "empty" | "locked";
  readonly shell: string;
}

/** When a file last changed, which tells whether a process has read it as it is. */
export interface Edit {
  readonly secondsAgo: number;
  /** init is older, and so has read the file only if it was reloaded. */
  readonly isSinceBoot?: boolean;
  /** Where the last edit was ours: the processes that still go by an earlier text, in a way that matters. */
  readonly outdated?: readonly number[];
}

/** What a host said of itself. Anything undefined could not be learnt, and no guard rests on it. */
export interface Facts {
  readonly system: string;
  readonly release: string;
  readonly isRoot: boolean;
  /** The login is inside a jail. */
  readonly jailed: boolean;
  /** The tree is a jail's, which has no terminals: the way in is jexec(8) on its host. */
  readonly isJail?: boolean;
  /** The terminals that the kernel uses as its console. */
  readonly consoles?: readonly string[];
  /** Terminal to user, by who(1), which keeps dead sessions and loses live ones. `running.ts` has the better answer. */
  readonly sessions: ReadonlyMap<string, string>;
  /** Undefined where ps does not show init, or the file is not init's. Jobs left behind on a terminal are not listed. */
  readonly children?: readonly Process[];
  /** What ps printed that is not understood. There are then no `children`. */
  readonly processFault?: string;
  readonly edits?: { readonly ttys?: Edit; readonly gettytab?: Edit };
  /** The names in /dev; undefined where it is empty, as in an image that is not running. */
  readonly devices?: ReadonlySet<string>;
  /** Nodes that were opened and have no hardware behind them. Only `up` opens any. */
  readonly withoutHardware?: ReadonlySet<string>;
  readonly paths: ReadonlyMap<string, "program" | "present" | "missing">;
  readonly gettytab?: string;
  /** The classes that hold a secret, which no message may repeat. */
  readonly secretClasses?: ReadonlySet<string>;
  /** Some class of the host has been managed, and may have to be given back. */
  readonly hasClassRecord?: boolean;
  /** Those of master.passwd. */
  readonly accounts?: readonly Account[];
  /** More accounts come from NIS, LDAP or the like. */
  readonly hasDirectory?: boolean;
  /** The first lines of /etc/platform and /etc/version. */
  readonly vendor: string;
  readonly fileWritable: boolean;
  readonly recordWritable: boolean;
  /** As in chflags(2). */
  readonly fileFlags: number;
  /** Outside root's reserve: beside the file, and under /var/db. */
  readonly freeKilobytes?: { readonly file?: number; readonly record?: number };
}

/** A host's terminals as they were read: both files, and what runs. */
export interface System {
  /** Which file is being changed. `lines` are always those of the ttys file. */
  readonly subject: "ttys" | "gettytab";
  readonly dialect: Dialect;
  readonly lines: readonly Line[];
  readonly facts: Facts;
  readonly reload: boolean | string;
  /** Whether the root is `/`, so that the file belongs to the running system. */
  readonly running: boolean;
}
