/** A failure that the user can act on. Its message names the cause and the remedy, and needs no stack. */
export class TtysError extends Error {
  override readonly name: string = "TtysError";

  constructor(
    /** Stable across releases, for programs to match on. */
    readonly code: string,
    message: string,
  ) {
    super(message);
  }

  /** The same failure, with the host, file or line that it concerns in front. */
  at(place: string): TtysError {
    return new TtysError(this.code, `${place}: ${this.message}`);
  }
}

/** Runs `action`, and says where any {@link TtysError} from it happened. */
export function within<T>(place: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw error instanceof TtysError ? error.at(place) : error;
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
