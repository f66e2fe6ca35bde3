import { expect, test } from "vitest";
import { TtysError } from "../../provider/format/errors";
import { describeEnding, endingOf } from "../../tools/judge/ending";
import { inventoryOf } from "../../tools/judge/pulumi/product";
import { goalsOf } from "../../tools/judge/pulumi/program";
import { Stack } from "../../tools/judge/pulumi/stack";

const goal = (name, ...dependencies) => ({ name, kind: "entry", inputs: { name }, dependencies });

function recording(failures = {}) {
  const calls = [];
  const note = async (call) => {
    calls.push(call);
    if (failures[call]) throw failures[call];
  };
  const provider = {
    check: async (_, inputs) => ({ inputs }),
    diff: async () => ({ changes: false }),
    create: ({ name }) => note(`create ${name}`).then(() => ({ id: name, outs: {} })),
    update: (id) => note(`update ${id}`).then(() => ({ outs: {} })),
    delete: (id) => note(`delete ${id}`),
  };
  return { calls, providers: () => provider };
}

test("a real fleet gives the goals and their order, run after run", async () => {
  const up = { gettytab: { fast: { sp: 9600 } }, ttys: { tty01: { command: "/usr/libexec/getty fast" } } };
  for (const [form, kind] of [
    ["per-line", "entry"],
    ["per-line", "entry"],
    ["per-host", "file"],
  ]) {
    const [first, second] = await goalsOf(inventoryOf({ host: "h" }, form, up));
    expect([first.kind, second.kind, second.dependencies]).toEqual(["class", kind, [first.name]]);
    expect(JSON.parse(second.inputs.__context).clash).toBeUndefined();
  }
});

test("deletes come last, and in reverse", async () => {
  const [stack, { calls, providers }] = [new Stack(), recording()];
  await stack.converge([goal("b", "a"), goal("a")], providers);
  await stack.converge([goal("c")], providers);
  expect(calls).toEqual(["create a", "create b", "create c", "delete b", "delete a"]);
});

test("a failure stops what depends on it and every delete, and its partial state is finished by the next run", async () => {
  const partial = Object.assign(new Error("half"), { id: "a", properties: {} });
  const [stack, { calls, providers }] = [new Stack(), recording({ "create a": partial })];
  const goals = [goal("a"), goal("b", "a"), goal("c")];
  await stack.converge([goal("old")], providers);
  expect(await stack.converge(goals, providers)).toEqual([partial]);
  expect(await stack.converge(goals, providers)).toEqual([]);
  expect(calls).toEqual(["create old", "create a", "create c", "update a", "create b", "delete old"]);
});

test.for([
  ["refused active-session+last-login", "last-login", "nothing was written. [last-login] a\n[active-session] b"],
  ["undone", "not-running", "no login came up, so the change was undone."],
  ["error not-running", "not-running", "no login came up, and the change could not be undone."],
])("an ending is told as %s", ([told, code, message]) => {
  expect(describeEnding(endingOf([new TtysError(code, message)]))).toBe(told);
});
