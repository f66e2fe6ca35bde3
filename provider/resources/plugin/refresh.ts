import { TtysError } from "../../format/errors";
import type { Hosts } from "../../host/hosts";
import { Outages } from "../../host/outages";
import type { Request } from "../../plan/request";
import type { Situation } from "../../plan/situation";
import { fold, type Remark } from "../../report/fold";
import { remarkOnFailure } from "../../report/remarks";
import { asText } from "../../report/text";
import { PATIENCE } from "../../ssh/dial";
import { Unreachable } from "../../ssh/errors";
import type { Spec } from "../inputs";
import { type Command, commandAbove, isPlugin } from "../internals/command";
import { warn } from "../internals/plugin";
import { hostOf } from "../request";

/** `none` where no engine has started this process, so that there is no run to fail. */
type Operation = Command["operation"] | "unknown" | "none";

const operationAbove = (): Operation => (isPlugin(process.argv) ? (commandAbove()?.operation ?? "unknown") : "none");

/** The engine starts its next read at once, so a pause this long means that there is none. */
const END_OF_REFRESH_MS = 400;

const COMMAND_UNKNOWN =
  "Pulumi's command line cannot be read, so this is taken for `pulumi refresh`, which must fail here. To go on with the other hosts in `up` or `destroy`, pass --refresh=false.";

/**
 * The refresh of one run. Any error from it would end an `up` or `destroy` before the first write, whatever the host,
 * so the hosts that cannot be checked are collected here and named at the end.
 */
export class Refresh {
  private readonly outages = new Outages(Number.POSITIVE_INFINITY);
  private readonly failedResources = new Set<string>();
  private readonly untold: Remark[] = [];
  private readonly told = new Set<string>();
  private running = 0;
  private interruptPause: (() => void) | undefined;
  private operation: Operation | undefined;

  constructor(private readonly hosts: Hosts) {}

  read({ target }: Spec, request: Request): Promise<Situation> {
    return this.outages.unlessDown(target.connection, () => this.hosts.read(target, request, PATIENCE.refresh));
  }

  /** Runs the check of one resource. `unreachable` says nothing of the host; `failed` needs somebody to act. */
  async check<T>(id: string, spec: Spec, action: () => Promise<T>): Promise<T | "unreachable" | "failed"> {
    this.running++;
    this.interruptPause?.();
    try {
      return await action();
    } catch (error) {
      if (!(error instanceof TtysError)) throw error;
      this.note(remarkOnFailure(hostOf(spec), error, spec.target.connection));
      if (error instanceof Unreachable) return "unreachable";
      // On its own, a refresh goes on with the other resources after an error, and has no program to fail it later.
      this.operation ??= operationAbove();
      const failure = `${hostOf(spec)} could not be checked [${error.code}].`;
      if (this.operation === "refresh") throw new TtysError(error.code, failure);
      // Of the two mistakes, to stop an `up` is seen and can be got round, and to let a refresh pass is not.
      if (this.operation === "unknown") throw new TtysError(error.code, `${failure} ${COMMAND_UNKNOWN}`);
      this.failedResources.add(id);
      return "failed";
    } finally {
      if (--this.running === 0) await this.warnIfLast();
    }
  }

  /** Whether the resource failed in this run, and not in an earlier one. */
  hasFailed(id: string): boolean {
    return this.failedResources.has(id);
  }

  private note(remark: Remark): void {
    const key = JSON.stringify(remark);
    if (!this.told.has(key)) this.untold.push(remark);
    this.told.add(key);
  }

  /** The process is killed without notice after the last read, so that read is held until the warning is out. */
  private async warnIfLast(): Promise<void> {
    if (this.untold.length === 0) return;
    const isLast = await new Promise<boolean>((resolve) => {
      this.interruptPause = () => resolve(false);
      setTimeout(resolve, END_OF_REFRESH_MS, true);
    });
    if (!isLast) return;
    const remarks = this.untold.splice(0);
    const names = fold(remarks.map((remark) => ({ ...remark, lines: [] }))).flatMap((section) => section.places);
    const reasons = asText(fold(remarks)).filter((line) => line !== "");
    warn([`not refreshed, so any drift there stays: ${names.join(", ")}`, ...reasons].join("\n"));
  }
}
