import * as pulumi from "@pulumi/pulumi";
import { messageOf } from "../../format/errors";
import { byName } from "../../plan/order";
import { contextOf, type Kind } from "../inputs";
import { registered } from "../internals/engine";
import {
  currentRun,
  failAtEnd,
  hasEngine,
  IGNORE_CHANGES_FAULT,
  say,
  stackUrn,
  whenProgramEnds,
} from "../internals/run";
import type { Member } from "../preview/steps";
import { savedIn } from "../state";
import { known } from "./known";
import { Neighbours } from "./neighbours";

export const CONFIG_NAMESPACE = "bsd-ttys";

interface Made {
  readonly kind: Kind;
  readonly name: string;
  readonly resource: pulumi.CustomResource;
  readonly options: pulumi.CustomResourceOptions;
}

/** One run of a program, and what is said at the end of it. */
export class Program {
  private static readonly runs = new WeakMap<object, Program>();
  readonly neighbours: Neighbours = new Neighbours();
  /** A resource that the engine has not answered for has no URN. */
  private readonly members: (Omit<Member, "urn"> & { urn?: string })[] = [];
  private readonly failedHosts = new Set<string>();
  private readonly mode: "preview" | "update" | undefined;
  private readonly seesEnd: boolean = false;
  private hasWarnedOfSdk = false;

  static current(): Program {
    const run = currentRun() ?? Program;
    const program = Program.runs.get(run) ?? new Program();
    Program.runs.set(run, program);
    return program;
  }

  private constructor() {
    if (!hasEngine()) return;
    const isLive = new pulumi.Config(CONFIG_NAMESPACE).getBoolean("livePreview") !== false;
    // The first question to the engine adds its built-in provider to the stack. If only previews asked, `up --plan`
    // would miss that step and fail.
    if (isLive) stackUrn()?.apply((urn) => void registered(urn).catch(() => {}));
    if (!pulumi.runtime.isDryRun()) this.mode = "update";
    else if (isLive) this.mode = "preview";
    else return;
    try {
      whenProgramEnds(() => (this.mode === "update" ? failForRefresh([...this.failedHosts]) : this.preview()));
      this.seesEnd = true;
    } catch (error) {
      if (this.mode === "preview") void sayNoReport(error);
    }
  }

  add({ kind, name, resource, options }: Made): void {
    if (IGNORE_CHANGES_FAULT && options.ignoreChanges?.length && !this.hasWarnedOfSdk) {
      this.hasWarnedOfSdk = true;
      void say("warn", IGNORE_CHANGES_FAULT);
    }
    // The errors of a resource that fails are the engine's to report.
    if (this.mode === "update") this.watchForFailedRefresh(resource).catch(() => {});
    if (this.mode !== "preview") return;
    const member: (typeof this.members)[number] = {
      kind,
      name,
      resource,
      deleteBeforeReplace: options.deleteBeforeReplace,
    };
    this.members.push(member);
    known(resource.urn).then(
      (urn) => Object.assign(member, { urn: urn?.value }),
      () => {},
    );
  }

  /** It never fails the preview. */
  private async preview(): Promise<void> {
    const members = this.members.filter((member): member is Member => Boolean(member.urn));
    // The program was cut short, and what it did not reach would look as if it had been removed.
    if (members.length < this.members.length) return;
    try {
      // Loaded only now, so that an update does not pay for ssh2 in the program too.
      const { preview } = await import("../preview/preview.js");
      await preview(members, stackName());
    } catch (error) {
      await sayNoReport(error);
    }
  }

  private async watchForFailedRefresh(resource: pulumi.CustomResource): Promise<void> {
    const outputs = resource as unknown as {
      __saved: pulumi.Output<string>;
      connection: pulumi.Output<{ host: string }>;
    };
    const __saved = (await known(outputs.__saved))?.value;
    if (typeof __saved !== "string") return;
    const { refreshFailed, inputs } = savedIn({ __saved });
    if (!refreshFailed) return;
    const connection = (await known(outputs.connection))?.value;
    const host = contextOf(inputs).inventory?.host ?? connection?.host ?? "a host";
    if (this.failedHosts.has(host)) return;
    this.failedHosts.add(host);
    // With no end to wait for, the hosts are named one by one.
    if (!this.seesEnd) await failForRefresh([host]);
  }
}

async function failForRefresh(hosts: readonly string[]): Promise<void> {
  if (hosts.length === 0) return;
  await failAtEnd(`the refresh failed for ${hosts.toSorted(byName).join(", ")}, so this run ends in failure.`);
}

function sayNoReport(error: unknown): Promise<void> {
  return say("warn", `The changes to lines cannot be shown in this preview: ${messageOf(error)}`);
}

export function stackName(): string {
  const stack = `${pulumi.getProject()}/${pulumi.getStack()}`;
  try {
    return `${pulumi.getOrganization()}/${stack}`;
  } catch {
    // There is no organization under mocks.
    return stack;
  }
}
