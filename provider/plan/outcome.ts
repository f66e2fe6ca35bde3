import { isDeepStrictEqual } from "node:util";
import { OBSTACLES } from "../declaration/guard-codes";
import { TtysError } from "../format/errors";
import { printable, type Raw, toText } from "../format/text";
import type { Line } from "../format/ttys/line";
import { isOneOf } from "../format/values";
import type { Change, LineState } from "../system/change";
import type { Draft } from "./draft";
import type { Finding, Guarded } from "./findings";
import { guardsFor } from "./guards";
import { unfinishedMerges } from "./guards/file";
import { gettytabGuardsFor } from "./guards/gettytab";
import { guardVerify } from "./guards/verify";
import { type Claim, type Ledger, secretsIn } from "./record";
import { ofResource, type Request } from "./request";
import type { Situation } from "./situation";
import type { Declared, Subject, View } from "./subjects/subject";
import { describeStack, tenureOf } from "./tenure";
import { doubtfulWords } from "./words";

/** What a plan holds for one request. With an error, none of the request is in the plan. */
export interface Outcome {
  readonly request: Request;
  readonly error?: TtysError;
  /** What is asked of each line or class, with the patterns merged in. */
  readonly declared: ReadonlyMap<string, Declared>;
  /** The optional names and patterns that found no line, and so do nothing. */
  readonly skipped: readonly string[];
  /** Lines that would be given back, each with the line that is on for its port and has to go first. */
  readonly heldBack?: readonly (readonly [string, string])[];
  readonly changes: readonly Change[];
  /** For classes: the active lines whose class changes, with all that it inherits. */
  readonly users: readonly string[];
  readonly findings: readonly Finding[];
  /** Those of `declared` as they stand before the plan, and after it. Missing ones are left out. */
  readonly before: ReadonlyMap<string, LineState>;
  readonly after: ReadonlyMap<string, LineState>;
  /** The request's own copy of its claims. */
  readonly saved: Ledger;
}

const HIDDEN = "the reason is not shown, as a line that it concerns holds a secret. The manual explains each code.";

type Guard = (own: readonly Change[], request: Request) => Guarded;

export function failedOutcome(draft: Draft, request: Request, error: TtysError | undefined): Outcome {
  const { declared, skipped } = draft.expansionOf(request);
  const states = statesOf(declared, draft.subject.before);
  const nothing = { changes: [], users: [], findings: [], saved: { claims: [] } };
  return { request, error, declared, skipped, before: states, after: states, ...nothing };
}

/** Compares the edited file with the one that was read, and says what each request does to it. */
export function judge(
  situation: Situation,
  draft: Draft,
  content: Raw,
  ledger: Ledger,
  requests: readonly Request[],
): Map<Request, Outcome> {
  const { subject } = draft;
  // Parsed afresh, as the system will: the editor's own view of its edits is not taken on trust.
  const [before, after] = [subject.before, subject.view(content)];
  const guard = situation.subject === "gettytab" ? gettytabGuardsFor(situation, content) : lineGuard(situation, after);
  const secretNames = [...secretsIn(situation.ledger)];
  const merges = unfinishedMerges(situation);
  let lastLine = sideEffectOnLastLine(draft, after);

  const outcomes = requests.map((request): Outcome => {
    const touched = [...draft.touches].filter(([, touch]) => touch.request === request);
    const own = touched
      .map(
        ([name, { givenBack }]): Change => ({
          name,
          before: before.stateOf(name),
          after: after.stateOf(name),
          givenBack,
        }),
      )
      .filter((change) => before.bodyOf(change.name) !== after.bodyOf(change.name) || isReadAnew(change));
    if (lastLine && own.length > 0) own.push(lastLine);
    if (own.length > 0) lastLine = undefined;

    const { declared, skipped, findings: unmatched } = draft.expansionOf(request);
    const { changes, users, findings: guarded } = guard(own, request);
    const secret = holdsSecret({ changes, request }, situation);
    const isSecret = ({ code, message }: Finding): boolean =>
      !isOneOf(OBSTACLES, code) &&
      !isOneOf(["other-stack", "unfinished-merge"], code) &&
      (secret || secretNames.some((name) => message.includes(name)));
    const findings = [
      ...touched.flatMap(([name, { prior }]) => otherStack(name, prior, request, own)),
      ...guarded,
      ...guardVerify({ request, changes }, situation, content),
      ...unmatched,
      ...merges,
    ]
      .filter((finding) => !request.allow?.includes(finding.code))
      .map((finding) => ({ ...finding, message: isSecret(finding) ? HIDDEN : printable(finding.message) }));
    const claims = ledger.claims.filter(
      ({ name, owner }) => owner === request.owner && draft.touches.get(name)?.request === request,
    );
    const outcome = {
      request,
      declared,
      skipped,
      heldBack: [...draft.heldBack].filter(([name]) => draft.touches.get(name)?.request === request),
      changes,
      users,
      findings,
      before: statesOf(declared, before),
      after: statesOf(declared, after),
      saved: { ...ledger, claims },
    };
    return { ...outcome, error: importMismatch(outcome, subject) ?? readBackMismatch(outcome, subject) };
  });
  return new Map(outcomes.map((outcome) => [outcome.request, outcome]));
}

function lineGuard(situation: Situation, after: View): Guard {
  const guard = guardsFor(situation, after.units as readonly Line[]);
  return (own, request) => {
    const { changes, findings } = guard(own, request);
    return { changes, findings: [...findings, ...doubtfulWords(own, situation)], users: [] };
  };
}

function statesOf(declared: ReadonlyMap<string, Declared>, view: View): Map<string, LineState> {
  const states = [...declared.keys()].map((name) => [name, view.stateOf(name)] as const);
  return new Map(states.flatMap(([name, state]) => (state ? [[name, state]] : [])));
}

function isReadAnew({ before, after }: Change): boolean {
  return !isDeepStrictEqual([before?.fields, before?.capabilities], [after?.fields, after?.capabilities]);
}

/** A final newline that comes or goes changes how the last line is read, though nobody declared it. */
function sideEffectOnLastLine({ subject, editor, touches }: Draft, after: View): Change | undefined {
  const unterminated = [subject.before.units.at(-1), editor.lines.at(-1)].find((unit) => unit?.end === "");
  const names = unterminated ? editor.syntax.namesOf(unterminated).map(toText) : [];
  const [name] = names;
  if (name === undefined || names.some((each) => touches.has(each))) return undefined;
  const change = { name, before: subject.before.stateOf(name), after: after.stateOf(name), givenBack: true };
  return isReadAnew(change) ? change : undefined;
}

function otherStack(name: string, prior: Claim | undefined, request: Request, changes: readonly Change[]): Finding[] {
  if (!prior || tenureOf(prior, request) !== "foreign") return [];
  // `diff` takes nothing over, and minds only changes.
  if (request.mode === "compare" && !changes.some((change) => change.name === name)) return [];
  const message = `${name} is managed by ${describeStack(prior.stack)}. Remove it from there first.`;
  return [{ code: "other-stack", message }];
}

/** A line that held a secret still holds it on the host, after the program has stopped declaring it. */
export function holdsSecret(
  { changes, request }: Pick<Outcome, "changes" | "request">,
  { ledger }: Situation,
): boolean {
  return (
    ofResource(request).secret === true ||
    ledger.claims.some((claim) => claim.secret && changes.some((change) => change.name === claim.name))
  );
}

function importMismatch(
  { request, changes, declared }: Omit<Outcome, "error">,
  subject: Subject,
): TtysError | undefined {
  const [change] = ofResource(request).mustMatch ? changes : [];
  if (!change) return undefined;
  const fields =
    change.before && subject.unmet(declared.get(change.name) ?? change.after?.fields ?? {}, change.before).join(", ");
  let problem = `its ${fields || "text"} on the host is not as declared`;
  if (!change.before) problem = `the file has no such ${subject.noun}`;
  else if (!change.after) problem = `the ${subject.noun} would be removed`;
  return new TtysError(
    "import-mismatch",
    `${printable(change.name)}: cannot import, as ${problem}. Declare what is there, or remove the \`import\` option.`,
  );
}

function readBackMismatch({ declared, after }: Omit<Outcome, "error">, subject: Subject): TtysError | undefined {
  for (const [name, asked] of declared) {
    const state = after.get(name);
    if (asked.absent ? !state : state && subject.unmet(asked, state).length === 0) continue;
    return new TtysError(
      "unwritable",
      `${printable(name)}: the lines around it change how it is read. Run \`bsd-ttys lint\` on the file.`,
    );
  }
  return undefined;
}
