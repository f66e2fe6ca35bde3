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

/** Takes two lines through up, a second up, drift, a rename and destroy, with the real engine. */
export async function runLifecycle(project: Project, subject: Subject, passed: (step: string) => void): Promise<void> {
  const { target, dialect } = subject;
  const open = (content: string): TtysDocument => new TtysDocument(Buffer.from(content, "latin1"), dialect);
  const pulumi = async (...args: string[]): Promise<string> => (await succeed(project.pulumi(args))).output;
  const leavesAlone = async (...args: string[]): Promise<string> => {
    const before = [await subject.inode(), await subject.read(), 0];
    const output = await pulumi(...args);
    assert.deepEqual([await subject.inode(), await subject.read(), await subject.reloads()], before);
    return output;
  };

  const original = await subject.read();
  const adopted = open(original).entries.find(
    ({ name, flags }) => name !== "console" && flags.includes("secure"),
  )?.name;
  assert.ok(adopted, "the file needs a line with `secure`, other than console");
  const lines = [
    { name: adopted, secure: false },
    { name: NEW_LINE, command: "/usr/libexec/getty std.9600", type: "vt100", status: "on" },
  ];
  const declare = (prefix: string): Project =>
    project.program(
      { target, lines, prefix },
      "for (const line of lines) new TtysEntry(prefix + line.name, { ...target, ...line });",
    );

  await declare("first-").init();
  await pulumi(...UP);
  const applied = await subject.read();
  const [was, now] = [original.split("\n"), applied.split("\n")];
  const changed = now.filter((row, index) => row !== (was[index] ?? "")).map((row) => row.split(/\s/)[0]);
  assert.deepEqual(changed, [adopted, NEW_LINE]);
  assert.deepEqual(open(applied).get(adopted), { ...open(original).get(adopted), secure: false });
  assert.equal(open(applied).get(NEW_LINE)?.status, "on");
  assert.ok((await subject.reloads()) > 0, "init was not reloaded");
  passed("up changes just the declared lines, and reloads");

  assert.match(await leavesAlone(...UP, "--refresh"), /3 unchanged/);
  passed("a second up writes and signals nothing");

  await subject.write(open(applied).set(adopted, { secure: true }).toBytes().toString("latin1"));
  assert.match(await leavesAlone(...REFRESH, "--diff"), /secure\s*: false => true/);
  await pulumi(...UP);
  assert.deepEqual([await subject.read(), await subject.reloads()], [applied, 1]);
  passed("a hand edit shows in refresh, and the next up repairs it");

  declare("second-");
  assert.match(await leavesAlone(...UP), /2 created\s+- 2 deleted/);
  passed("renaming the resources changes nothing");

  await pulumi(...DESTROY);
  assert.equal(await subject.read(), original);
  passed("destroy gives back the original bytes");
}
