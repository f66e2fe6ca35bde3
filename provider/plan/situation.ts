import type { Capabilities, ClassDeclaration, Declaration, Unmanaged } from "../declaration/declaration";
import type { Dialect } from "../format/dialects";
import type { Raw } from "../format/text";
import type { LineFields } from "../format/ttys/fields";
import type { Line } from "../format/ttys/line";
import type { FollowUp, InventorySource, Ledger } from "./record";

/** A child of init, as ps shows it. */
export interface Process {
  /** Its controlling terminal, if it has one. */
  readonly terminal?: string;
  readonly seconds: number;
  /** What it sleeps on in the kernel. */
  readonly waitsOn: string;
  readonly command: string;
  /** Forked, but not yet running its line's command: init is starting or throttling some line. */
  readonly isInit: boolean;
}

/** What a host said of itself. Anything undefined could not be learnt, and no guard rests on it. */
export interface Facts {
  readonly system: string;
  readonly release: string;
  readonly isRoot: boolean;
  readonly jailed: boolean;
  /** The terminals that the kernel uses as its console. */
  readonly consoles?: readonly string[];
  /** Terminal to user, by who(1), which keeps dead sessions and loses live ones. `running.ts` has the better answer. */
  readonly sessions: ReadonlyMap<string, string>;
  /** Undefined where ps does not show init, or the file is not init's. */
  readonly children?: readonly Process[];
  /** The names in /dev; undefined where it is empty, as in an image that is not running. */
  readonly devices?: ReadonlySet<string>;
  /** Nodes that were opened and have no hardware behind them. Only `up` opens any. */
  readonly withoutHardware?: ReadonlySet<string>;
  readonly paths: ReadonlyMap<string, "program" | "present" | "missing">;
  readonly gettytab?: string;
  /** Some class of the host has been managed, and may have to be given back. */
  readonly hasClassRecord?: boolean;
  readonly rootPassword?: "set" | "empty" | "locked";
  /** The first lines of /etc/platform and /etc/version. */
  readonly vendor: string;
  readonly fileWritable: boolean;
  readonly recordWritable: boolean;
  /** As in chflags(2). */
  readonly fileFlags: number;
  /** Outside root's reserve: beside the file, and under /var/db. */
  readonly freeKilobytes?: { readonly file?: number; readonly record?: number };
}

/** One file on one host, as it was read. */
export interface Situation {
  /** Which file `path`, `content` and the record belong to. `lines` are always those of the ttys file. */
  readonly subject: "ttys" | "gettytab";
  /** With the root in front, and links followed. */
  readonly path: string;
  readonly dialect: Dialect;
  readonly content: Raw;
  readonly lines: readonly Line[];
  readonly ledger: Ledger;
  readonly owed: FollowUp;
  /** The bytes that `ledger` and `owed` were read from, for the commit to compare. */
  readonly record: Raw;
  /** A transaction died here, and left a record unfinished or files to clear away. */
  readonly untidy: boolean;
  readonly facts: Facts;
  readonly reload: boolean | string;
  /** Whether the root is `/`, so that the file belongs to the running system. */
  readonly running: boolean;
}

/** Everything that one resource asks of a file. With no entries, it gives back all that it holds. */
export interface Request {
  readonly owner: string;
  /** Unknown to the command line. */
  readonly stack?: string;
  readonly inventory?: InventorySource;
  readonly entries: ReadonlyMap<string, Declaration>;
  /** Where given, even empty, the request is about the gettytab file and `entries` is empty. */
  readonly classes?: ReadonlyMap<string, ClassDeclaration>;
  /** For a review of lines: the classes that the same run declares for this host, which are written first. */
  readonly comingClasses?: ReadonlyMap<string, ClassDeclaration>;
  /** For a review of classes: the ttys file as the same run will leave it, since a class is removed after its lines. */
  readonly comingLines?: readonly Line[];
  readonly unmanaged?: Unmanaged;
  /** Lines that later resources of this run turn off, such as `console` when its login moves to `tty00`. */
  readonly goingOff?: readonly string[];
  /**
   * The lines that other resources of the program declare. When a line moves from a `TtysFile` to a `TtysEntry`, the
   * file must not give it back, or its getty would stop until the entry's turn. With `inventory` the list is complete:
   * a line that is claimed from that source and is not in it has left the inventory.
   */
  readonly others?: readonly string[];
  /** The resource's own copy of its claims, for when the host has lost its record. */
  readonly saved?: Ledger;
  /** Word to line: what the host must understand for any line of its inventory to be written. */
  readonly requiredWords?: Readonly<Record<string, string>>;
  /** Lines for which ttyflags failed last time. */
  readonly unappliedFlags?: readonly string[];
  /** The `import` option: the lines must already be as declared. */
  readonly mustMatch?: boolean;
  readonly secret?: boolean;
  readonly allow?: readonly string[];
  readonly restart?: boolean;
  readonly verify?: boolean;
}

/** One side of a change, as text. `fields` is undefined where the system does not see the line. */
export interface LineState {
  readonly text: string;
  readonly fields: LineFields | undefined;
  /** For a class, in place of `fields`: those of its own that getty reads. Undefined where getty does not see the class. */
  readonly capabilities?: Capabilities;
}

export interface Change {
  readonly name: string;
  readonly before: LineState | undefined;
  readonly after: LineState | undefined;
  /** The line returns to what it was, so that its faults are not new. */
  readonly givenBack: boolean;
  /** The text stays, but init has not read it yet, and the reload applies it. `before` is the line as init runs it. */
  readonly undeclared?: boolean;
  /** For a class: the active lines that it reaches, directly or through other classes. */
  readonly users?: readonly string[];
  /** The change is part of swapping the last login. One of these lines must come up, or it is undone. */
  readonly successors?: readonly string[];
  /** Lines whose idle getty must be ended for the change to work, with or without `restart`. */
  readonly mustRestart?: readonly string[];
}
