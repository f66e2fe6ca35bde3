import { TtysError } from "../format/errors";
import { ClassEditor } from "../format/gettytab/editor";
import { parseEntries } from "../format/gettytab/entry";
import { type Raw, toRaw } from "../format/text";
import type { Change } from "../system/change";
import { withGettytab } from "../system/classes";
import { outdatedBy } from "../system/proof";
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

interface ClassPlan {
  readonly content: Raw;
  readonly outcomes: readonly { readonly changes: readonly Change[] }[];
}

/** The same, from the plan for its gettytab, which also knows what is given back and which gettys keep the old class. */
export function afterClassPlan(situation: Situation, gettytab: Situation, { content, outcomes }: ClassPlan): Situation {
  if (content === gettytab.content) return situation;
  const restarted = outcomes.flatMap(({ changes }) => changes.flatMap(({ mustRestart = [] }) => mustRestart));
  const outdated = [...outdatedBy(gettytab, withGettytab(gettytab, content))].flatMap(([name, pid]) =>
    restarted.includes(name) ? [] : pid,
  );
  const { facts } = situation;
  return {
    ...situation,
    facts: { ...facts, gettytab: content, edits: { ...facts.edits, gettytab: { secondsAgo: 0, outdated } } },
  };
}
