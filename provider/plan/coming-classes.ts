import { TtysError } from "../format/errors";
import { ClassEditor } from "../format/gettytab/editor";
import { parseEntries } from "../format/gettytab/entry";
import { toRaw } from "../format/text";
import { withGettytab } from "../system/classes";
import type { Request } from "./request";
import type { Situation } from "./situation";

/** The host as the lines will find it, after the classes of the same run have been written. */
export function withComingClasses(situation: Situation, requests: readonly Request[]): Situation {
  const coming = new Map(requests.flatMap((request) => [...(request.comingClasses ?? [])]));
  const { facts, dialect } = situation;
  if (coming.size === 0 || facts.gettytab === undefined) return situation;
  const editor = new ClassEditor(parseEntries(facts.gettytab, dialect), dialect);
  for (const [name, { absent, capabilities = {} }] of coming) {
    try {
      if (absent) editor.remove(toRaw(name));
      else editor.set(toRaw(name), capabilities);
    } catch (error) {
      // The class's own resource reports this, and leaves the class as it is.
      if (!(error instanceof TtysError)) throw error;
    }
  }
  return withGettytab(situation, editor.text);
}
