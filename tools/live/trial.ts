import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import type { ClassDeclaration, Declaration } from "../../provider/declaration/declaration";
import type { Target } from "../../provider/declaration/target";
import { type Hosts, requestOptions } from "../../provider/host/hosts";
import { blocks } from "../../provider/plan/findings";
import { planForReview } from "../../provider/plan/planner";
import type { Request, SingleRequest } from "../../provider/plan/request";
import { describeChanges } from "../../provider/report/review";
import { PATIENCE } from "../../provider/ssh/dial";
import { disagreements, promisesIn } from "./compare";
import type { Child, Machine } from "./machine";
import type { Terminals } from "./terminals";

/** One resource's declaration, and how it should end. */
export interface Step extends Pick<Target, "verify" | "restart" | "allow">, Pick<SingleRequest, "goingOff"> {
  readonly owner?: string;
  readonly lines?: Readonly<Record<string, Declaration>>;
  readonly classes?: Readonly<Record<string, ClassDeclaration>>;
  /** The code of the guard that the preview must name, and that must then stop the write. */
  readonly refused?: string;
  /** The code of an error that only `up` can find. */
  readonly fails?: string;
  /** The codes of all its warnings. Default: none. */
  readonly warns?: readonly string[];
  /** Part of what the preview must say. */
  readonly says?: string;
}

/** Longer than a getty takes to open its port, so that one which should not come has had its chance. */
const LINGER_MS = 2500;

/** Takes declarations through preview and `up`, and holds each against what the host then does. */
export class Trial {
  /** Latest first, which is the order in which Pulumi would delete them. */
  private readonly applied: Step[] = [];

  constructor(
    readonly machine: Machine,
    private readonly terminals: Terminals,
    private readonly hosts: Hosts,
    private readonly target: Target,
  ) {}

  async step(step: Step): Promise<void> {
    const { machine } = this;
    const request = this.requestFor(step);
    const files = async (): Promise<string> => (await machine.read()) + (await machine.read("/etc/gettytab"));
    const [text, before, wasThrottling] = [await files(), await machine.gettys(), await machine.isThrottling()];
    const situation = await this.hosts.read(this.target, request, PATIENCE.write);
    const [review] = planForReview(situation, [request]).outcomes;
    assert.ok(review);
    assert.ifError(review.error);
    const sentences = describeChanges(review, situation);
    const codes = (blocking: boolean): string[] => [
      ...new Set(review.findings.filter((each) => blocks(each) === blocking).map(({ code }) => code)),
    ];
    const said = [...sentences, ...review.findings.map(({ message }) => message)].join("\n");
    assert.ok(said.includes(step.says ?? ""), `the preview does not say "${step.says}":\n${said}`);
    if (step.refused) assert.ok(codes(true).includes(step.refused), `the preview has no ${step.refused}:\n${said}`);
    else
      assert.deepEqual([codes(true), codes(false)], [[], step.warns ?? []], `the guards are not as expected:\n${said}`);

    const { outcome, unfinished } = await this.hosts.apply(this.target, request);
    const error = outcome.error ?? unfinished;
    if (!step.refused && !step.fails) {
      assert.ifError(error);
      if (!this.applied.some(({ owner }) => owner === step.owner)) this.applied.unshift(step);
      return this.confirm(sentences, before, wasThrottling);
    }
    assert.ok(error, "`up` succeeded, and should have failed");
    assert.ok(step.refused ? codes(true).includes(error.code) : error.code === step.fails, error.message);
    assert.ok((await files()) === text, "the files are not as they were");
    await this.awaitGettys(before);
  }

  /** Deletes every resource, as `destroy` does. Guards that only speak are of no interest here. */
  async giveBack(): Promise<void> {
    for (const { owner, classes } of this.applied.splice(0)) {
      const request = this.requestFor({ owner, classes: classes && {}, restart: true });
      const [before, wasThrottling] = [await this.machine.gettys(), await this.machine.isThrottling()];
      const { outcome, unfinished, situation } = await this.hosts.apply(this.target, request);
      assert.ifError(outcome.error ?? unfinished);
      await this.confirm(describeChanges(outcome, situation), before, wasThrottling);
    }
  }

  /** Waits until the same commands run as before, each with its terminal if it had one. */
  awaitGettys(before: ReadonlyMap<string, Child>): Promise<void> {
    const summary = (gettys: ReadonlyMap<string, Child>): string =>
      [...gettys.values()]
        .map(({ command, hasTerminal }) => `${command}${hasTerminal ? "" : " (no terminal)"}`)
        .sort()
        .join(", ");
    return this.machine.until(async () => {
      const now = summary(await this.machine.gettys());
      return now === summary(before) ? [] : [`the gettys were ${summary(before)}, and are now ${now}`];
    });
  }

  private async confirm(sentences: string[], before: ReadonlyMap<string, Child>, linger: boolean): Promise<void> {
    if (linger) await sleep(LINGER_MS);
    const document = await this.machine.document();
    const promises = promisesIn(
      sentences,
      (name) => this.terminals.headless && this.terminals.spareScreens.includes(name),
    );
    await this.machine.until(async () =>
      disagreements(
        promises,
        before,
        await this.machine.gettys(),
        this.terminals.console,
        (name) => document.get(name)?.command,
      ),
    );
  }

  private requestFor({ owner = "first", lines = {}, classes, goingOff, verify, restart, allow }: Step): Request {
    return {
      mode: "single",
      owner,
      stack: "live-test",
      entries: new Map(Object.entries(lines)),
      ...(classes && { classes: new Map(Object.entries(classes)) }),
      goingOff,
      ...requestOptions({ ...this.target, verify, restart, allow }),
    };
  }
}
