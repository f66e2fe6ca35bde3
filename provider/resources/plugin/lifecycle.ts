import { randomUUID } from "node:crypto";
import type { dynamic } from "@pulumi/pulumi";
import { TtysError } from "../../format/errors";
import { type Hosts, labelOf } from "../../host/hosts";
import type { Result } from "../../host/result";
import { describeFinding } from "../../plan/findings";
import { planForReview } from "../../plan/planner";
import { isOwed } from "../../plan/record";
import type { Request, Situation } from "../../plan/situation";
import { PATIENCE } from "../../ssh/dial";
import { AUTH_FAILED, Unreachable } from "../../ssh/errors";
import { checkInputs, type Kind, type Properties, type Spec, specOf } from "../inputs";
import { hostOf, releaseOf, requestOf } from "../request";
import { asksSomethingElse, differs, replacedInputs } from "./compare";
import { inputsIn, observedInputs, observedOutputs, type Saved, savedIn, withInputs } from "./state";

const FORGET_VARIABLE = "BSD_TTYS_FORGET";
const STALE_CREDENTIALS =
  "This step used the connection that is stored in state. If the credentials have changed since, store the new ones with: pulumi up --refresh=false";

/** Owner and line of every claim that this run has seen pass to another resource. */
const handedOver = new Set<string>();
const said = new Set<string>();

/** The provider cannot log under a resource, but Pulumi shows what it prints. */
function warnOnce(message: string): void {
  if (!said.has(message)) console.error(`warning: ${message}`);
  said.add(message);
}

/** The dynamic provider of both resources. */
export class Lifecycle implements dynamic.ResourceProvider<Properties, Properties> {
  /** So that a refresh waits for a dead host once, and not once for every few of its lines. */
  private readonly unreachable = new Set<string>();

  constructor(
    private readonly kind: Kind,
    private readonly hosts: Hosts,
  ) {}

  async check(_olds: Properties, news: Properties): Promise<dynamic.CheckResult<Properties>> {
    return { inputs: news, failures: checkInputs(this.kind, news) };
  }

  diff(_id: string, outputs: Properties, news: Properties): Promise<dynamic.DiffResult> {
    return withoutStack("diff", async () => {
      const olds = inputsIn(outputs);
      const replaces = replacedInputs(olds, news);
      return {
        changes: savedIn(outputs).stale === true || differs(this.kind, olds, news),
        replaces,
        deleteBeforeReplace: false,
      };
    });
  }

  async create(inputs: Properties): Promise<dynamic.CreateResult<Properties>> {
    const id = randomUUID();
    return { id, outs: await this.converge(id, inputs, undefined) };
  }

  async update(id: string, outputs: Properties, news: Properties): Promise<dynamic.UpdateResult<Properties>> {
    const saved = savedIn(outputs);
    const settled = !saved.stale && !asksSomethingElse(this.kind, inputsIn(outputs), news);
    return { outs: settled ? withInputs(this.kind, outputs, news, saved) : await this.converge(id, news, saved) };
  }

  read(id: string, outputs: Properties = {}): Promise<dynamic.ReadResult<Properties>> {
    return withoutStack("refresh", async () => {
      const [inputs, saved] = [inputsIn(outputs), savedIn(outputs)];
      const spec = specOf(this.kind, inputs);
      const request = { ...requestOf(spec, id), saved: saved.ledger, requiredWords: undefined };
      const situation = isForgotten(spec) ? undefined : await this.readIfReachable(spec, request);
      if (!situation) return { id, props: outputs };

      const [outcome] = planForReview(situation, [request]).outcomes;
      if (!outcome || outcome.error?.code === "duplicate-name") throw outcome?.error?.at(placeOf(spec, situation));
      const lines = outcome.before;
      // A missing line stays in state, as drift: only the state and the record know how to put it back or give it back.
      const stale =
        outcome.error !== undefined ||
        outcome.changes.length > 0 ||
        isOwed(situation.owed) ||
        saved.unappliedFlags !== undefined;
      const recorded = situation.ledger.claims.filter((claim) => claim.owner === id);
      const claims = saved.ledger.claims.map((claim) => recorded.find(({ name }) => name === claim.name) ?? claim);
      const refreshed = { ...saved, ledger: { ...saved.ledger, claims }, stale: stale || undefined };
      return {
        id,
        props: withInputs(this.kind, observedOutputs(this.kind, spec, situation, lines), inputs, refreshed),
        inputs: observedInputs(this.kind, spec, inputs, lines),
      };
    });
  }

  delete(id: string, outputs: Properties): Promise<void> {
    return withoutStack("delete", async () => {
      const spec = specOf(this.kind, inputsIn(outputs));
      const { ledger } = savedIn(outputs);
      if (isForgotten(spec))
        return warnOnce(
          `${hostOf(spec)}: dropped from the stack by ${FORGET_VARIABLE}, without giving its lines back.`,
        );
      try {
        const { unfinished, situation } = await this.apply(spec, { ...releaseOf(spec, id), saved: ledger });
        if (unfinished) throw unfinished.at(placeOf(spec, situation));
      } catch (error) {
        // A host's old address need not answer when its successor has found the same lines at the new one.
        const movedAway =
          ledger.claims.length > 0 && ledger.claims.every(({ name }) => handedOver.has(`${id} ${name}`));
        if (!mayBeGone(error)) throw error;
        if (movedAway) return;
        const stale = error.code === AUTH_FAILED ? ` ${STALE_CREDENTIALS}\n` : " ";
        throw new TtysError(
          error.code,
          `${error.message}${stale}If the host is gone for good, set ${FORGET_VARIABLE}=${hostOf(spec)} to drop it.`,
        );
      }
    });
  }

  private async converge(id: string, inputs: Properties, saved: Saved | undefined): Promise<Properties> {
    const spec = specOf(this.kind, inputs);
    const { situation, outcome, unfinished, unappliedFlags } = await this.apply(spec, {
      ...requestOf(spec, id),
      saved: saved?.ledger,
      unappliedFlags: saved?.unappliedFlags,
      mustMatch: !saved && spec.context.mustMatch,
    });
    for (const claim of situation.ledger.claims) {
      if (claim.owner !== id && outcome.saved.claims.some(({ name }) => name === claim.name))
        handedOver.add(`${claim.owner} ${claim.name}`);
    }
    const outputs = withInputs(this.kind, observedOutputs(this.kind, spec, situation, outcome.after), inputs, {
      ledger: outcome.saved,
      stale: unfinished ? true : undefined,
      unappliedFlags: unappliedFlags && [...unappliedFlags],
    });
    if (!unfinished) return outputs;

    // An error in this shape makes Pulumi store the resource, so that `up` finishes it and `destroy` gives it back.
    const { message } = unfinished.at(hostOf(spec));
    throw Object.assign(new Error(message), {
      id,
      properties: { ...outputs, __provider: inputs.__provider },
      reasons: [message],
    });
  }

  private async apply(spec: Spec, request: Request): Promise<Result> {
    const result = await this.hosts.apply(spec.target, request);
    const { error, findings } = result.outcome;
    if (error) throw error.at(placeOf(spec, result.situation));
    for (const finding of findings) warnOnce(`${hostOf(spec)}: ${describeFinding(finding)}`);
    return result;
  }

  /** A refresh that fails stops the whole run, so one dead host would hold up all the others. */
  private async readIfReachable(spec: Spec, request: Request): Promise<Situation | undefined> {
    const route = JSON.stringify(spec.target.connection);
    if (this.unreachable.has(route)) return undefined;
    try {
      return await this.hosts.read(spec.target, request, PATIENCE.refresh);
    } catch (error) {
      if (error instanceof TtysError && error.code === AUTH_FAILED)
        throw new TtysError(error.code, `${error.message} ${STALE_CREDENTIALS}`);
      if (!(error instanceof Unreachable)) throw error;
      this.unreachable.add(route);
      warnOnce(`${error.message} Its lines were not refreshed, and stay in state as they were.`);
      return undefined;
    }
  }
}

const placeOf = (spec: Spec, situation: Situation): string => `${hostOf(spec)}: ${situation.path}`;

function mayBeGone(error: unknown): error is TtysError {
  return error instanceof TtysError && /^(unreachable|auth-failed|host-key-|no-file)/.test(error.code);
}

function isForgotten({ target, context }: Spec): boolean {
  const names = process.env[FORGET_VARIABLE]?.split(/[\s,]+/) ?? [];
  return [target.connection.host, labelOf(target), context.inventory?.host].some(
    (name) => name && names.includes(name),
  );
}

/** The SDK prints `${error}: ${error.stack}` for these operations, and then the message as well. */
async function withoutStack<T>(operation: string, action: () => Promise<T>): Promise<T> {
  try {
    return await action();
  } catch (error) {
    if (!(error instanceof TtysError)) throw error;
    throw Object.assign(error, { toString: () => "bsd-ttys", stack: `${operation} failed` });
  }
}
