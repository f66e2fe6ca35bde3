import { setImmediate as nextTurn } from "node:timers/promises";
import * as pulumi from "@pulumi/pulumi";
import { messageOf } from "../../format/errors";
import { Hosts } from "../../host/hosts";
import { planForReview } from "../../plan/planner";
import type { Request, Situation } from "../../plan/situation";
import { PATIENCE } from "../../ssh/dial";
import { checkInputs, type Kind, type Properties, type Spec, specOf } from "../inputs";
import { hostOf, releaseOf, requestOf } from "../request";
import type { TtysResource } from "./base";
import { known } from "./known";
import { type Note, notesOnChange, notesOnDeparture, notesOnDrift } from "./preview-notes";
import type { Program } from "./program";

export interface Subject {
  readonly kind: Kind;
  readonly name: string;
  readonly resource: TtysResource;
  readonly id: Promise<string | undefined>;
  readonly inputs: Properties;
  readonly program: Program;
}

type Speaker = Pick<Subject, "name"> & Partial<Pick<Subject, "resource">>;

interface Member extends Subject {
  readonly spec: Spec;
}

/** Open connections keep the program from ending, so they close as soon as the reads are done. */
const hosts = new Hosts(20);
const sharers = new WeakMap<Situation, Member[]>();
const failures = new WeakMap<Program, Set<string>>();

/** Reads the host and says, under the resource, what this run will do to it. It never fails the preview. */
export async function preview(subject: Subject): Promise<void> {
  const { kind, program } = subject;
  try {
    const inputs = (await known(subject.inputs))?.value;
    if (!inputs) {
      const text = "the host or a field is not known yet, so the change to the line cannot be shown.";
      return await say({ level: "warn", text }, subject);
    }
    if (checkInputs(kind, inputs).length > 0) return;

    const spec = specOf(kind, inputs);
    const situation = await hosts.read(spec.target, requestOf(spec, ""), PATIENCE.preview);
    const members = sharers.get(situation) ?? [];
    sharers.set(situation, members);
    if (members.push({ ...subject, spec }) > 1) return;
    await nextTurn();
    await report(situation, members, spec, program);
  } catch (error) {
    const text = `${messageOf(error)} Its lines cannot be shown in this preview.`;
    const told = failures.get(program) ?? new Set();
    if (told.has(text)) return;
    failures.set(program, told.add(text));
    await say({ level: "warn", text }, subject);
  }
}

/** Plans together everything that this run will do to one file, as the update will. */
async function report(situation: Situation, members: readonly Member[], spec: Spec, program: Program): Promise<void> {
  const resources = await Promise.all(
    members.map(async (member, index) => {
      // An output that is no input is known only if Pulumi is going to leave the resource alone.
      const [id, file] = await Promise.all([member.id, known(member.resource.file).catch(() => undefined)]);
      const request: Request = {
        ...requestOf(member.spec, id ?? `new-${index}`),
        mustMatch: !id && member.spec.context.mustMatch,
      };
      return { ...member, request, isNew: !id, changes: file === undefined };
    }),
  );
  const changing = resources.filter((each) => each.changes);
  const departing = await departingOwners(situation, spec, program);
  const { outcomes } = planForReview(situation, [
    ...changing.map((each) => each.request),
    ...departing.map((owner) => releaseOf(spec, owner)),
  ]);

  const notes: [Note, Speaker][] = [];
  for (const each of resources) {
    const [outcome] = each.changes
      ? [outcomes[changing.indexOf(each)]]
      : planForReview(situation, [{ ...each.request, requiredWords: undefined }]).outcomes;
    if (!outcome) continue;
    const about = each.changes ? notesOnChange(outcome, situation, each.isNew) : notesOnDrift(outcome, situation);
    for (const note of about) notes.push([note, each]);
  }
  for (const outcome of outcomes.slice(changing.length)) {
    for (const note of notesOnDeparture(outcome, situation)) notes.push([note, { name: hostOf(spec) }]);
  }
  await Promise.all(notes.map(([note, speaker]) => say(note, speaker)));
}

/** The resources of this stack that hold lines here and are no longer in the program. */
async function departingOwners({ ledger }: Situation, { context }: Spec, program: Program): Promise<string[]> {
  const owners = new Set(ledger.claims.filter((claim) => claim.stack === context.stack).map((claim) => claim.owner));
  for (const id of owners.size > 0 ? await Promise.all(program.ids) : []) owners.delete(id ?? "");
  return [...owners];
}

/** Each note starts with a name, because `--diff` prints notes as they come and not under their resources. */
function say({ level, text }: Note, { name, resource }: Speaker): Promise<void> {
  // Pulumi reads <{%…%}> as a colour.
  return pulumi.log[level](`${name}: ${text}`.replaceAll("<{%", "<{\\x25"), resource);
}
