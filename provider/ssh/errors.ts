import { TtysError } from "../format/errors";

/** The host could not be reached, or stopped answering. It says nothing about what is on the host. */
export class Unreachable extends TtysError {
  constructor(
    message: string,
    /** `lost`: a connection that had worked broke. `no-such-name`: another try would not help. */
    readonly reason?: "lost" | "no-such-name",
  ) {
    super("unreachable", message);
  }

  override at(place: string): Unreachable {
    return new Unreachable(`${place}: ${this.message}`, this.reason);
  }
}

export const connectionLost = (detail = ""): Unreachable =>
  new Unreachable(`the connection was lost${detail && ` (${detail})`}.`, "lost");

export const AUTH_FAILED = "auth-failed";
