import { TRAITS } from "../format/dialects";
import { TtysError } from "../format/errors";
import { differences, mapText } from "../format/fields";
import { fieldsAsRead, type Line, parseLines } from "../format/line";
import { printable, type Raw, toRaw, toText } from "../format/text";
import type { Draft } from "./draft";
import type { Finding } from "./findings";
import { guardsFor } from "./guards";
import type { Claim, Ledger } from "./record";
import type { Change, LineState, Request, Situation } from "./situation";

/** What a plan holds for one request. With an error, none of the request is in the plan. */
export interface Outcome {
  readonly request: Request;
  readonly error?: TtysError;
  readonly changes: readonly Change[];
  readonly findings: readonly Finding[];
  /** The request's lines as they stand before the plan, and after it. Missing lines are left out. */
  readonly before: ReadonlyMap<string, LineState>;
  readonly after: ReadonlyMap<string, LineState>;
  /** The request's own copy of its claims. */
  readonly saved: Ledger;
}

export function failedOutcome(situation: Situation, request: Request, error: TtysError | undefined): Outcome {
  const lines = declaredLines(request, indexLines(situation.lines));
  return { request, error, changes: [], findings: [], before: lines, after: lines, saved: { claims: [] } };
}

/** Compares the edited file with the one that was read, and says what each request does to it. */
export function judge(
  situation: Situation,
  draft: Draft,
  content: Raw,
  ledger: Ledger,
  requests: readonly Request[],
): Map<Request, Outcome> {
  // Parsed afresh, as init will: the editor's own view of its edits is not taken on trust.
  const result = content === situation.content ? situation.lines : parseLines(content, TRAITS[situation.dialect]);
  const [before, after] = [indexLines(situation.lines), indexLines(result)];
  const guard = guardsFor(situation, result);
  let lastLine = sideEffectOnLastLine(situation, draft, after);

  const outcomes = requests.map((request): Outcome => {
    const touched = [...draft.touches].filter(([, touch]) => touch.request === request);
    const states = touched.map(([name, { givenBack }]): Change => {
      return { name, before: stateOf(before.get(toRaw(name))), after: stateOf(after.get(toRaw(name))), givenBack };
    });
    const rawText = (lines: Map<Raw, Line>, name: string): Raw | undefined => lines.get(toRaw(name))?.body;
    const own = states.filter(
      (change) => rawText(before, change.name) !== rawText(after, change.name) || isReadAnew(change),
    );
    if (lastLine && own.length > 0) own.push(lastLine);
    if (own.length > 0) lastLine = undefined;

    const { changes, findings: guarded } = guard(own, request);
    const findings = [...touched.flatMap(([name, { prior }]) => otherStack(name, prior, request, own)), ...guarded]
      .filter((finding) => !request.allow?.includes(finding.code))
      .map((finding) => ({ ...finding, message: printable(finding.message) }));
    const claims = ledger.claims.filter((claim) => draft.touches.get(claim.name)?.request === request);
    const outcome = {
      request,
      changes,
      findings,
      before: declaredLines(request, before),
      after: declaredLines(request, after),
      saved: { ...ledger, claims },
    };
    return { ...outcome, error: importMismatch(outcome) ?? readBackMismatch(request, after) };
  });
  return new Map(outcomes.map((outcome) => [outcome.request, outcome]));
}

function indexLines(lines: readonly Line[]): Map<Raw, Line> {
  return new Map(lines.flatMap((line): [Raw, Line][] => (line.name === undefined ? [] : [[line.name, line]])));
}

function stateOf(line: Line | undefined): LineState | undefined {
  const fields = line && fieldsAsRead(line);
  return line && { text: toText(line.body), fields: fields && mapText(fields, toText) };
}

function declaredLines({ entries }: Request, lines: Map<Raw, Line>): Map<string, LineState> {
  const states = [...entries.keys()].map((name) => [name, stateOf(lines.get(toRaw(name)))] as const);
  return new Map(states.flatMap(([name, state]) => (state ? [[name, state]] : [])));
}

function isReadAnew({ before, after }: Change): boolean {
  return JSON.stringify(before?.fields) !== JSON.stringify(after?.fields);
}

/** A final newline that comes or goes changes how the last line is read, though nobody declared it. */
function sideEffectOnLastLine(situation: Situation, draft: Draft, after: Map<Raw, Line>): Change | undefined {
  const unterminated = [situation.lines.at(-1), draft.editor.lines.at(-1)].find((line) => line?.end === "");
  if (unterminated?.name === undefined || draft.touches.has(toText(unterminated.name))) return undefined;
  const { name } = unterminated;
  const before = stateOf(situation.lines.findLast((line) => line.name === name));
  const change = { name: toText(name), before, after: stateOf(after.get(name)), givenBack: true };
  return isReadAnew(change) ? change : undefined;
}

function otherStack(name: string, prior: Claim | undefined, request: Request, changes: readonly Change[]): Finding[] {
  if (!prior || prior.owner === request.owner || prior.stack === request.stack) return [];
  // The command line does not know its stack. It takes the inventory's claims for its own, and minds only changes.
  const assumedOurs =
    prior.inventory?.host === request.inventory?.host || !changes.some((change) => change.name === name);
  if (request.stack === undefined && assumedOurs) return [];
  return [
    {
      code: "other-stack",
      message: `${name} is managed by the stack ${prior.stack}. Remove it from that stack first.`,
    },
  ];
}

function importMismatch({ request, changes }: Omit<Outcome, "error">): TtysError | undefined {
  const [change] = request.mustMatch ? changes : [];
  if (!change) return undefined;
  const fields = differences(change.after?.fields ?? {}, change.before?.fields).join(", ");
  let problem = `its ${fields || "text"} on the host is not as declared`;
  if (!change.before) problem = "the file has no such line";
  else if (!change.after) problem = "the line would be removed";
  return new TtysError(
    "import-mismatch",
    `${printable(change.name)}: cannot import, as ${problem}. Declare what is there, or remove the \`import\` option.`,
  );
}

function readBackMismatch(request: Request, after: Map<Raw, Line>): TtysError | undefined {
  for (const [name, declared] of request.entries) {
    const state = stateOf(after.get(toRaw(name)));
    if (declared.absent ? !state : state?.fields && differences(declared, state.fields).length === 0) continue;
    return new TtysError(
      "unwritable",
      `${name}: the lines around it change how it is read. Run \`bsd-ttys lint\` on the file.`,
    );
  }
  return undefined;
}
