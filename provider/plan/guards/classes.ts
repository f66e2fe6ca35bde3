import { isDeepStrictEqual } from "node:util";
import { TRAITS } from "../../format/dialects";
import { isIgnored, isRaw } from "../../format/gettytab/capabilities";
import { literalEscapes } from "../../format/gettytab/values";
import { type Raw, toText } from "../../format/text";
import { mapText } from "../../format/ttys/fields";
import { gettyArgumentProblem, gettyClassOf } from "../../format/ttys/getty-command";
import { fieldsAsRead, type Line } from "../../format/ttys/line";
import type { Change } from "../../system/change";
import { type Breakage, classesOn, conductOf, logsInRoot, survives, withGettytab } from "../../system/classes";
import { isActive, isEnabled } from "../../system/init";
import { hasNoScreen } from "../../system/running";
import type { Finding, Guarded } from "../findings";
import type { Request } from "../request";
import type { Situation } from "../situation";
import { introduced } from "./programs";

/** Where it exists, getcap(3) reads this and never the text. */
const DATABASE = "/etc/gettytab.db";

/** The paths that the class guards want to know of. */
export function classPathsToProbe(requests: readonly Request[]): string[] {
  const classes = requests.flatMap((request) => [...(request.classes ?? request.comingClasses ?? [])]);
  const logins = classes
    .map(([, { capabilities }]) => capabilities?.lo)
    .map((lo) => (isRaw(lo) ? lo.raw : lo))
    .filter((path) => typeof path === "string");
  return requests.some((request) => request.classes) ? [DATABASE, ...logins] : logins;
}

/** Judges a change to a line by the class that it gives the line. */
export function guardClass(change: Change, situation: Situation): Finding[] {
  const { dialect } = situation;
  const misuse = introduced(change, ({ command }) => gettyArgumentProblem(change.name, command, TRAITS[dialect]));
  const findings: Finding[] =
    misuse === undefined ? [] : [{ code: "getty-arguments", message: `on ${change.name}, ${misuse}` }];
  const name = introduced(change, ({ command }) => gettyClassOf(command, dialect));
  if (name === undefined) return [...findings, ...rootAllTheSame(change, situation)];
  const { breakage, autologin } = conductOf(name, situation);
  if (breakage) findings.push(refusal(breakage, [change.name], situation));
  else if (autologin) findings.push(logsIn(name, [change.name]));
  return findings;
}

function rootAllTheSame({ name, before, after }: Change, situation: Situation): Finding[] {
  const now = after?.fields;
  if (!before?.fields?.secure || now?.secure || !isEnabled(now) || !logsInRoot(now, situation)) return [];
  const message = `without \`secure\`, root still gets a shell on ${name}: its class logs root in, with no password. Give the line another class.`;
  return [{ code: "autologin", message }];
}

function refusal(breakage: Breakage, lines: readonly string[], situation: Situation): Finding {
  const { code, cause, remedy } = breakage;
  const effect = survives(breakage, situation)
    ? "would run with the default speed and settings"
    : "would offer no login";
  return { code, message: `${cause}, so getty on ${lines.join(", ")} ${effect}. ${remedy}` };
}

function logsIn(name: string, lines: readonly string[]): Finding {
  return {
    code: "autologin",
    message: `the class \`${name}\` logs in whoever reaches ${lines.join(", ")}, with no password. Use another unless that is meant.`,
  };
}

/** Judges each request's changes to gettytab by the active lines that they reach, given the file as it will be. */
export function guardsOfClasses(
  situation: Situation,
  content: Raw,
): (changes: readonly Change[], request: Request) => Omit<Guarded, "changes"> {
  const [before, after] = [withGettytab(situation, situation.content), withGettytab(situation, content)];
  return (changes, request) => {
    if (changes.length === 0) return { findings: [], users: [] };
    const reached = [...activeLinesByClass(linesUsing(changes, request, situation), situation)].filter(([name]) =>
      [before, after].some((side) => drawsOn(name, changes, side)),
    );
    const changed = reached.filter(
      ([name]) => !isDeepStrictEqual(asGettyHasIt(name, before), asGettyHasIt(name, after)),
    );
    const refusals = reached.flatMap(([name, lines]) => guardUsers(name, lines, before, after));
    const idle = changes.flatMap((change) => {
      const refused = reached.some(([name]) => drawsOn(name, [change], after) && conductOf(name, after).breakage);
      return change.givenBack || !change.after
        ? []
        : [
            ...(refused ? [] : brokenUnused(change, before, after)),
            ...withoutEffect(change, after),
            ...literal(change, request),
          ];
    });
    return {
      findings: [
        ...database(situation),
        ...refusals,
        ...lostDefault(
          reached.flatMap(([, lines]) => lines),
          before,
          after,
        ),
        ...idle,
      ],
      users: changed.flatMap(([, lines]) => lines),
    };
  };
}

/** A class is written before the lines of its run, and removed after them. */
export function linesUsing(
  changes: readonly Change[],
  { comingLines }: Request,
  situation: Situation,
): readonly Line[] {
  return (changes.every((change) => change.givenBack || !change.after) && comingLines) || situation.lines;
}

function activeLinesByClass(lines: readonly Line[], situation: Situation): Map<string, string[]> {
  const users = new Map<string, string[]>();
  for (const line of lines) {
    const raw = fieldsAsRead(line);
    const [name, fields] = [toText(line.name ?? ""), raw && mapText(raw, toText)];
    const used = gettyClassOf(fields?.command, situation.dialect);
    if (used !== undefined && isActive(name, fields, situation.facts) !== false && !hasNoScreen(name, situation))
      users.set(used, [...(users.get(used) ?? []), name]);
  }
  return users;
}

function drawsOn(name: string, changes: readonly Change[], situation: Situation): boolean {
  const { chain } = conductOf(name, situation);
  return changes.some((change) => chain.includes(change.name));
}

function asGettyHasIt(name: string, situation: Situation): unknown {
  const { capabilities, fault } = classesOn(situation)?.resolve(name) ?? {};
  return [capabilities, fault?.kind];
}

function guardUsers(name: string, lines: readonly string[], before: Situation, after: Situation): Finding[] {
  const [was, now] = [conductOf(name, before), conductOf(name, after)];
  if (!now.breakage)
    return now.autologin && (!was.autologin || was.capabilities.al !== now.capabilities.al)
      ? [logsIn(name, lines)]
      : [];
  if (was.breakage?.cause === now.breakage.cause) return [];
  const gone = classesOn(before)
    ?.resolve(name)
    .chain.find((each) => isMissing(each, after) && !isMissing(each, before));
  if (gone === undefined || now.breakage.code !== "unknown-class") return [refusal(now.breakage, lines, after)];
  const cause = isMissing(name, after)
    ? `the class \`${name}\` would be gone`
    : `the class \`${name}\` would lose a class that it includes`;
  return [
    refusal(
      { ...now.breakage, cause, remedy: "Give those lines another class first, or turn them off." },
      lines,
      after,
    ),
  ];
}

const isMissing = (name: string, situation: Situation): boolean =>
  classesOn(situation)?.faultOf(name)?.kind === "missing";

/** Every getty reads `default` before its own class. */
function lostDefault(lines: readonly string[], before: Situation, after: Situation): Finding[] {
  const [had, table] = [classesOn(before), classesOn(after)];
  if (lines.length === 0 || !table?.faultOf("default") || had?.faultOf("default")) return [];
  const message = `getty reads the class \`default\` before any other, and on ${lines.join(", ")} it would no longer find a sound one. Keep \`default\`, and all that it includes.`;
  return [{ code: "broken-class", message }];
}

/** A class that no active line uses may wait for another resource to add what it includes, so this only warns. */
function brokenUnused({ name }: Change, before: Situation, after: Situation): Finding[] {
  const [was, now] = [before, after].map((side) => conductOf(name, side).breakage);
  if (!now || was?.cause === now.cause) return [];
  return [{ code: "no-effect", message: `${now.cause}, so no line can use it. ${now.remedy}` }];
}

function withoutEffect({ name, before, after }: Change, situation: Situation): Finding[] {
  const effective = conductOf(name, situation).capabilities;
  const written = Object.entries(after?.capabilities ?? {}).filter(
    ([key, value]) => before?.capabilities?.[key] !== value,
  );
  return written.flatMap(([key, value]): Finding[] => {
    const say = (reason: string): Finding[] => [
      { code: "no-effect", message: `\`${key}\` in the class \`${name}\` does nothing: ${reason}` },
    ];
    if (value !== false)
      return isIgnored(key, situation.dialect)
        ? say(`${TRAITS[situation.dialect].title}'s getty no longer supports it. Leave it out.`)
        : [];
    return key in effective
      ? say(
          "`false` cancels only what comes through `tc=`, and getty still takes this from `default`. Remove it there.",
        )
      : [];
  });
}

function literal({ name, before }: Change, { classes }: Request): Finding[] {
  return Object.entries(classes?.get(name)?.capabilities ?? {}).flatMap(([key, value]) => {
    const message = before?.capabilities?.[key] === value ? undefined : literalEscapes(key, value);
    return message ? { code: "literal-escape", message: `in the class \`${name}\`, ${message}` } : [];
  });
}

function database({ facts }: Situation): Finding[] {
  if ((facts.paths.get(DATABASE) ?? "missing") === "missing") return [];
  return [
    {
      code: "class-database",
      message: `getty reads ${DATABASE} and not the text, so it would not see this change. Remove that file, or run cap_mkdb /etc/gettytab after each change.`,
    },
  ];
}
