import type { ClassDeclaration, Declaration, Unmanaged } from "../declaration/declaration";
import type { Line } from "../format/ttys/line";
import type { InventorySource, Ledger } from "./record";

/** What is asked of one file, and by whom. With no entries, the owner gives back all that it holds. */
interface Asking {
  readonly owner: string;
  /** A Pulumi stack, or what stands for one in `bsd-ttys apply`. */
  readonly stack: string;
  readonly inventory?: InventorySource;
  readonly entries: ReadonlyMap<string, Declaration>;
  /** Where given, even empty, the request is about the gettytab file and `entries` is empty. */
  readonly classes?: ReadonlyMap<string, ClassDeclaration>;
  /** For a review of lines: the classes that the same run declares for this host, which are written first. */
  readonly comingClasses?: ReadonlyMap<string, ClassDeclaration>;
  /** For a review of classes: the ttys file as the same run will leave it, since a class is removed after its lines. */
  readonly comingLines?: readonly Line[];
  readonly unmanaged?: Unmanaged;
  readonly allow?: readonly string[];
  readonly restart?: boolean;
  readonly verify?: boolean;
}

/** What any Pulumi resource brings from its program and its state. */
interface OfResource extends Asking {
  /** Names and patterns that other resources of this run turn off, of lines that may share a port with one that comes on. */
  readonly goingOff?: readonly string[];
  /** The rest of such lines that the program declares. One of this inventory that is in neither list has left it. */
  readonly staying?: readonly string[];
  /** The resource's own copy of its claims, for when the host has lost its record. */
  readonly saved?: Ledger;
  /** Word to line: what the host must understand for any line of its inventory to be written. */
  readonly requiredWords?: Readonly<Record<string, string>>;
  /** Lines for which ttyflags failed last time. */
  readonly unappliedFlags?: readonly string[];
  /** The `import` option: the lines must already be as declared. */
  readonly mustMatch?: boolean;
  readonly secret?: boolean;
}

/** A `TtysEntry`, a `GettyClass`, or any resource that is being deleted. It speaks only for what it has claimed. */
export interface SingleRequest extends OfResource {
  readonly mode: "single";
}

/** A `TtysFile`, whose patterns and `unmanaged` reach whatever the rest of its program leaves. */
export interface FileRequest extends OfResource {
  readonly mode: "file";
  /**
   * The names and patterns that other resources declare. When a line moves from a `TtysFile` to a `TtysEntry`, the file
   * must not give it back, or its getty would stop until the entry's turn.
   */
  readonly others: readonly string[];
}

/** `bsd-ttys apply` or `destroy`, whose only state is the host's record. */
export interface ApplyRequest extends Asking {
  readonly mode: "apply";
  /** For the first of a run's two writes to gettytab: no class is given back yet. */
  readonly keepsRest?: boolean;
  /** What the user has agreed to, by `digestOf`. A plan that differs is not written. */
  readonly confirmed?: string;
}

/** `bsd-ttys diff`, which writes nothing. It speaks for the stack that it takes to be its inventory's. */
export interface CompareRequest extends Asking {
  readonly mode: "compare";
  readonly inventory: InventorySource;
  readonly keepsRest?: boolean;
  /** Stacks that may be this inventory's too. */
  readonly doubted: readonly string[];
}

export type ResourceRequest = SingleRequest | FileRequest;
export type Request = ResourceRequest | ApplyRequest | CompareRequest;

/** The part that only a Pulumi resource has. Empty for the command line. */
export function ofResource(request: Request): Partial<Omit<OfResource, keyof Asking>> {
  return request.mode === "single" || request.mode === "file" ? request : {};
}
