import { TtysError } from "../format/errors";

/** The host could not be reached, or stopped answering. It says nothing about what is on the host. */
export class Unreachable extends TtysError {
  constructor(message: string) {
    super("unreachable", message);
  }

  override at(place: string): Unreachable {
    return new Unreachable(`${place}: ${this.message}`);
  }
}

export const AUTH_FAILED = "auth-failed";
