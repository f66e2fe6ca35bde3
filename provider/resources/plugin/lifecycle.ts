import { randomUUID } from "node:crypto";
import type { dynamic } from "@pulumi/pulumi";
import type { Connection } from "../../declaration/connection";
import { TtysError } from "../../format/errors";
import type { Hosts } from "../../host/hosts";
import type { Result } from "../../host/result";
import { describeFinding } from "../../plan/findings";
import { planForReview } from "../../plan/planner";
import { isOwed, parseJson } from "../../plan/record";
import type { Request } from "../../plan/request";
import type { Situation } from "../../plan/situation";
import { AUTH_FAILED } from "../../ssh/errors";
import { asksSomethingElse, differs, replacedInputs } from "../compare";
import { checkInputs, type Kind, type Properties, type Spec, specOf } from "../inputs";
import { answering, partialFailure, warn } from "../internals/plugin";
import { forEngine } from "../internals/text";
import { FORGET_VARIABLE, hostOf, isForgotten, releaseOf, requestOf } from "../request";
import { inputsIn, keepingRemovals, observedInputs, observedOutputs, type Saved, savedIn, withInputs } from "../state";
import { Refresh } from "./refresh";

const STALE_CREDENTIALS =
  "This step used the connection that is stored in state. If the credentials have changed since, store the new ones with: pulumi up --refresh=false";

/** Owner and line of every claim that this run has seen pass to another resource. */
const handedOver = new Set<string>();
const said = new Set<string>();

function warnOnce(message: string): void {
  if (!said.has(message)) warn(message);
  said.add(message);
}

interface Announcement {
  readonly connections?: readonly Connection[];
  readonly credentials?: Partial<Connection>;
}

/** The dynamic provider of every kind of resource. */
export class Lifecycle implements dynamic.ResourceProvider<Properties, Properties> {
  constructor(
    private readonly kind: Kind,
    private readonly hosts: Hosts,
    private readonly refresh: Refresh = new Refresh(hosts),
  ) {}

  async check(olds: Properties, { __coming, ...news }: Properties): Promise<dynamic.CheckResult<Properties>> {
    // A fleet's word on which hosts come next. It goes no further, and so never reaches state.
    const { connections = [], credentials } = (parseJson(String(__coming)) ?? {}) as Announcement;
    if (connections.length > 0) this.hosts.expect(connections.map((connection) => ({ ...connection, ...credentials })));
    const inputs = keepingRemovals(olds, news);
    const failures = checkInputs(this.kind, inputs);
    return {
      inputs,
      failures: failures.map(({ property, reason }) => ({ property: forEngine(property), reason: forEngine(reason) })),
    };
  }

  diff(id: string, outputs: Properties, news: Properties): Promise<dynamic.DiffResult> {
    return answering("diff", async () => {
      const olds = inputsIn(outputs);
      const replaces = replacedInputs(olds, news);
      const { stale, refreshFailed } = savedIn(outputs);
      // An update clears the mark of an earlier run's refresh, so that it does not fail this run too.
      const hasOldMark = refreshFailed === true && !this.refresh.hasFailed(id);
      return {
        changes: stale === true || hasOldMark || differs(this.kind, olds, news),
        replaces,
        deleteBeforeReplace: false,
      };
    });
  }

  async create(inputs: Properties): Promise<dynamic.CreateResult<Properties>> {
    const id = randomUUID();
    return { id, outs: await answering("create", () => this.converge(id, inputs, undefined)) };
  }

  async update(id: string, outputs: Properties, news: Properties): Promise<dynamic.UpdateResult<Properties>> {
    const saved = this.refresh.hasFailed(id) ? savedIn(outputs) : checked(savedIn(outputs));
    const settled = !saved.stale && !asksSomethingElse(this.kind, inputsIn(outputs), news);
    if (settled) return { outs: withInputs(this.kind, outputs, news, saved) };
    return { outs: await answering("update", () => this.converge(id, news, saved)) };
  }

  read(id: string, outputs: Properties = {}): Promise<dynamic.ReadResult<Properties>> {
    return answering("refresh", async () => {
      const [inputs, saved] = [inputsIn(outputs), savedIn(outputs)];
      const spec = specOf(this.kind, inputs);
      const found = isForgotten(spec) || (await this.refresh.check(id, spec, () => this.observe(id, outputs, spec)));
      if (typeof found === "object") return found;
      const refreshFailed = found === "failed" || undefined;
      return { id, props: withInputs(this.kind, outputs, inputs, { ...saved, refreshFailed }) };
    });
  }

  delete(id: string, outputs: Properties): Promise<void> {
    return answering("delete", async () => {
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
    throw partialFailure(unfinished.at(hostOf(spec)).message, id, inputs, outputs);
  }

  private async apply(spec: Spec, request: Request): Promise<Result> {
    const result = await this.hosts.apply(spec.target, request);
    const { error, findings } = result.outcome;
    if (error) throw error.at(placeOf(spec, result.situation));
    for (const finding of findings) warnOnce(`${hostOf(spec)}: ${describeFinding(finding)}`);
    return result;
  }

  private async observe(id: string, outputs: Properties, spec: Spec): Promise<dynamic.ReadResult<Properties>> {
    const [inputs, saved] = [inputsIn(outputs), savedIn(outputs)];
    const request = { ...requestOf(spec, id), saved: saved.ledger, requiredWords: undefined };
    const situation = await this.refresh.read(spec, request).catch((error: unknown) => {
      const isRefused = error instanceof TtysError && error.code === AUTH_FAILED;
      throw isRefused ? new TtysError(error.code, `${error.message} ${STALE_CREDENTIALS}`) : error;
    });
    const [outcome] = planForReview(situation, [request]).outcomes;
    if (!outcome || outcome.error?.code === "duplicate-name") throw outcome?.error?.at(situation.path);
    const lines = outcome.before;
    // A missing line stays in state, as drift: only the state and the record know how to put it back or give it back.
    const stale =
      outcome.error !== undefined ||
      outcome.changes.length > 0 ||
      isOwed(situation.owed) ||
      saved.unappliedFlags !== undefined;
    const recorded = situation.ledger.claims.filter((claim) => claim.owner === id);
    const claims = saved.ledger.claims.map((claim) => recorded.find(({ name }) => name === claim.name) ?? claim);
    const refreshed = { ...checked(saved), ledger: { ...saved.ledger, claims }, stale: stale || undefined };
    return {
      id,
      props: withInputs(this.kind, observedOutputs(this.kind, spec, situation, lines), inputs, refreshed),
      inputs: observedInputs(this.kind, spec, inputs, lines),
    };
  }
}

const checked = (saved: Saved): Saved => ({ ...saved, refreshFailed: undefined });

const placeOf = (spec: Spec, situation: Situation): string => `${hostOf(spec)}: ${situation.path}`;

function mayBeGone(error: unknown): error is TtysError {
  return error instanceof TtysError && /^(unreachable|auth-failed|host-key-|proxy-refused|no-file)/.test(error.code);
}
