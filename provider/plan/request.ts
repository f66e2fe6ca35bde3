import type { ClassDeclaration, Declaration, Unmanaged } from "../declaration/declaration";
import type { Line } from "../format/ttys/line";
import type { InventorySource, Ledger } from "./record";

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
  /** Names and patterns that other resources of this run turn off, of lines that may share a port with one that comes on. */
  readonly goingOff?: readonly string[];
  /** The rest of such lines that the program declares. One of this inventory that is in neither list has left it. */
  readonly staying?: readonly string[];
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
