import { isDeepStrictEqual } from "node:util";
import type { Raw } from "../../format/text";
import type { LineFields } from "../../format/ttys/fields";
import type { Change } from "../../system/change";
import { withGettytab } from "../../system/classes";
import { changesCommand, effectOf, isRestarted } from "../../system/effects";
import { partsOfLine } from "../../system/harmless";
import { isActive } from "../../system/init";
import { fieldsByName } from "../../system/running";
import { untriableIn } from "../../system/way-in";
import type { Finding } from "../findings";
import type { Request } from "../request";
import type { Situation } from "../situation";
import { canReload } from "./host";

interface Asked {
  readonly request: Request;
  readonly changes: readonly Change[];
}

const declaredIn = ({ request, changes }: Asked): Change[] =>
  changes.filter(({ givenBack, undeclared }) => request.verify && !givenBack && !undeclared);

/** The lines that a request with `verify` starts or restarts. */
export function linesToVerify(asked: Asked, situation: Situation): string[] {
  if (!canReload(situation) || situation.facts.processFault) return [];
  if (situation.subject === "gettytab") return declaredIn(asked).flatMap(({ mustRestart = [] }) => mustRestart);
  const isNew = (change: Change): boolean => {
    const effect = effectOf(change, situation);
    // A line that was dead already is tried again by any reload, and is no fault of a new comment.
    const isAsked = change.before?.fields?.status !== change.after?.fields?.status || changesCommand(change, situation);
    return effect === "restarts" || (effect === "starts" && isAsked) || isRestarted(change, situation, asked.request);
  };
  return declaredIn(asked)
    .filter((change) => isNew(change) && isActive(change.name, change.after?.fields, situation.facts))
    .map(({ name }) => name);
}

/** Says what `verify` leaves unchecked. `content` is the file as it will be. */
export function guardVerify(asked: Asked, situation: Situation, content: Raw): Finding[] {
  const own = declaredIn(asked);
  if (own.length === 0) return [];
  const isClass = situation.subject === "gettytab";
  const [after, file] = [isClass ? withGettytab(situation, content) : situation, fieldsByName(situation.lines)];
  const partsOf = (name: string, fields: LineFields | undefined): unknown =>
    fields && isActive(name, fields, situation.facts) !== false && partsOfLine(fields);
  const affected = own.flatMap(({ name, before, after: now, users = [] }): [string, LineFields | undefined][] => {
    if (isClass) return users.map((user) => [user, file.get(user)]);
    const parts = partsOf(name, now?.fields);
    return parts && !isDeepStrictEqual(parts, partsOf(name, before?.fields)) ? [[name, now?.fields]] : [];
  });

  const watched = linesToVerify(asked, situation);
  const unwatched = [...new Set(affected.map(([name]) => name).filter((name) => !watched.includes(name)))];
  const remedy = canReload(situation) && !asked.request.restart ? "Add `restart`, or check" : "Check";
  const messages = [
    ...(unwatched.length > 0
      ? [
          `\`verify\` checks nothing on ${unwatched.join(", ")}, as this run starts no process there. ${remedy} the line when it next starts.`,
        ]
      : []),
    ...affected.flatMap(([name, fields]) => {
      const blind = watched.includes(name) && fields ? untriableIn(fields, after) : undefined;
      return blind ? [`\`verify\` cannot judge ${name}: ${blind}. Log in there to check.`] : [];
    }),
  ];
  return [...new Set(messages)].map((message) => ({ code: "not-verified", message }));
}
