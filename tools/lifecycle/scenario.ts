import assert from "node:assert/strict";
import type { Target } from "../../provider/declaration/target";
import { type Dialect, TtysDocument } from "../../provider/format";
import { DESTROY, type Project, REFRESH, UP } from "../engine/project";
import { succeed } from "../run";

/** A file to run the lifecycle on, and ways to watch it that do not go through the provider. */
export interface Subject {
  readonly target: Target;
  readonly dialect: Dialect;
  read(): Promise<string>;
  write(content: string): Promise<void>;
  /** Differs after every write, even one of the same bytes. */
  inode(): Promise<string>;
  /** Since the last call. */
  reloads(): Promise<number>;
}

/** A name that no real file has. */
export const NEW_LINE = "ttytest0";

const open = ({ dialect }: Subject, content: string): TtysDocument =>
  new TtysDocument(Buffer.from(content, "latin1"), dialect);

/** Picks the subject's two lines: one that it has, and one to add. */
async function prepare(subject: Subject) {
  const original = await subject.read();
  const adopted = open(subject, original).entries.find(
    ({ name, flags }) => name !== "console" && flags.includes("secure"),
  )?.name;
  assert.ok(adopted, "the file needs a line with `secure`, other than console");
  const lines = [
    { name: adopted, secure: false },
    { name: NEW_LINE, command: "/usr/libexec/getty std.9600", type: "vt100", status: "on" },
  ];
  return { subject, original, adopted, lines: lines.map((line) => ({ ...subject.target, ...line })) };
}

/** Takes two lines of each subject through up, a second up, drift, a rename and destroy, in one stack of the real engine. */
export async function runLifecycle(
  project: Project,
  subjects: readonly Subject[],
  passed: (step: string) => void,
): Promise<void> {
  const ofEach = <T>(ask: (subject: Subject) => Promise<T>): Promise<T[]> => Promise.all(subjects.map(ask));
  const pulumi = async (...args: string[]): Promise<string> => (await succeed(project.pulumi(args))).output;
  const leavesAlone = async (...args: string[]): Promise<string> => {
    const before = await ofEach(async (each) => [await each.inode(), await each.read(), 0]);
    const output = await pulumi(...args);
    assert.deepEqual(
      await ofEach(async (each) => [await each.inode(), await each.read(), await each.reloads()]),
      before,
    );
    return output;
  };

  const prepared = await ofEach(prepare);
  const lines = prepared.flatMap((each) => each.lines);
  const declare = (prefix: string): Project =>
    project.program({ lines, prefix }, "lines.forEach((line, index) => new TtysEntry(prefix + index, line));");

  await declare("first-").init();
  await pulumi(...UP);
  const applied = await ofEach((each) => each.read());
  for (const { subject, original, adopted } of prepared) {
    const content = await subject.read();
    const [was, now] = [original.split("\n"), content.split("\n")];
    const changed = now.filter((row, index) => row !== (was[index] ?? "")).map((row) => row.split(/\s/)[0]);
    assert.deepEqual(changed, [adopted, NEW_LINE]);
    assert.deepEqual(open(subject, content).get(adopted), { ...open(subject, original).get(adopted), secure: false });
    assert.equal(open(subject, content).get(NEW_LINE)?.status, "on");
    assert.ok((await subject.reloads()) > 0, `init was not reloaded on ${subject.dialect}`);
  }
  passed("up changes just the declared lines, and reloads");

  // The stack is a resource too.
  assert.match(await leavesAlone(...UP, "--refresh"), new RegExp(` ${lines.length + 1} unchanged`));
  passed("a second up writes and signals nothing");

  for (const { subject, adopted } of prepared) {
    const edited = open(subject, await subject.read()).set(adopted, { secure: true });
    await subject.write(edited.toBytes().toString("latin1"));
  }
  const refreshed = await leavesAlone(...REFRESH, "--diff");
  const drifted = refreshed.split("[urn=").filter((resource) => /secure\s*: false => true/.test(resource));
  assert.equal(drifted.length, subjects.length, refreshed);
  await pulumi(...UP);
  assert.deepEqual(
    await ofEach(async (each) => [await each.read(), await each.reloads()]),
    applied.map((content) => [content, 1]),
  );
  passed("a hand edit shows in refresh, and the next up repairs it");

  declare("second-");
  assert.match(await leavesAlone(...UP), new RegExp(` ${lines.length} created\\s+- ${lines.length} deleted`));
  passed("renaming the resources changes nothing");

  await pulumi(...DESTROY);
  for (const { subject, original } of prepared) assert.equal(await subject.read(), original);
  passed("destroy gives back the original bytes");
}
