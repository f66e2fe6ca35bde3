import fc from "fast-check";
import { expect, test } from "vitest";
import { GUARD_CODES } from "../../provider/declaration/guard-codes";
import { TtysDocument } from "../../provider/format";
import { digestOf } from "../../provider/plan/confirmation";
import { blocks } from "../../provider/plan/findings";
import { planHost } from "../../provider/plan/host-plan";
import { applyOwner } from "../../provider/plan/tenure";
import { reviewFile } from "../../provider/resources/preview/file";
import { classesOf } from "../support/classes";
import { ModelHost } from "../support/model-host";
import { GETTY } from "../support/planning";

const HISTORIES = Number(process.env.TEST_HISTORIES ?? 150);
const SEED = Number(process.env.TEST_SEED ?? 16);

const line = (name, flags) => `${name} "/usr/libexec/getty Pc" vt100 ${flags}\n`;
const ttysFor = (flag) =>
  `# head\nconsole none unknown off secure\n${line("a0", "on secure")}${line("a1", `on ${flag}`)}# middle\n${line("a2", "off")}${line("b0", "on")}${line("b1", `off secure ${flag}`)}`;
const GETTYTAB = "default:\\\n\t:np:\nPc:\\\n\t:ht:\nstd.9600:\\\n\t:sp#9600:\nka0:ht:\nkb0:sp#300:\n";
const FLAGS = { freebsd: "dialup", netbsd: "local", openbsd: "softcar" };
/** The guards of logins have tests of their own. This one is about who has what. */
const allow = GUARD_CODES.filter((code) => code !== "other-stack");

const oneOf = fc.constantFrom;
const some = (shape) => fc.record(shape, { requiredKeys: [], noNullPrototype: true });
const fields = some({
  status: oneOf("on", "off"),
  secure: fc.boolean(),
  flag: fc.boolean(),
  type: oneOf("vt100", "xterm"),
});
const declaration = fc.oneof({ arbitrary: fields, weight: 4 }, oneOf({ absent: true }));
const gettyClass = fc.oneof(
  { arbitrary: some({ ht: fc.boolean(), sp: oneOf(300, 9600, "") }), weight: 4 },
  oneOf({ absent: true }),
);

/** The stack has the lines a0 to a3, and `apply` has b0 to b2. The last of each is not in the file. `unmanaged` reaches all. */
const event = fc.oneof(
  {
    weight: 5,
    arbitrary: fc.record({
      do: oneOf("declare"),
      key: oneOf("a0", "a1", "a2", "a3", "a*", "a[12]", "b0", "b1", "b2", "b*"),
      declaration,
      inFile: fc.boolean(),
    }),
  },
  { weight: 3, arbitrary: fc.record({ do: oneOf("remove"), index: fc.nat(9) }) },
  { weight: 2, arbitrary: fc.record({ do: oneOf("class"), key: oneOf("ka0", "ka1", "kb0", "kb1"), gettyClass }) },
  {
    weight: 2,
    arbitrary: fc.record({
      do: oneOf("unmanaged"),
      owner: oneOf("a", "a", "b"),
      value: oneOf("keep", "off", "remove"),
    }),
  },
  { weight: 1, arbitrary: fc.record({ do: oneOf("rename"), index: fc.nat(9) }) },
  {
    weight: 2,
    arbitrary: fc.record({
      do: oneOf("edit"),
      name: oneOf("a0", "a1", "a2", "b0", "b1"),
      field: oneOf("comment", "status"),
    }),
  },
  { weight: 1, arbitrary: fc.record({ do: oneOf("destroy"), owner: oneOf("a", "b") }) },
);
const history = fc.array(fc.record({ event, thenRuns: oneOf("a", "b", "ab", "ba", "") }), {
  minLength: 2,
  maxLength: 12,
  size: "max",
});

const SPEC = { target: { connection: { host: "h" } }, context: {} };
const isClass = (key) => key.startsWith("k");

/** A program of TtysEntry, TtysFile and GettyClass, and as much of the engine as puts their operations in order. */
class Stack {
  private state = new Map();
  private made = 0;

  constructor(private readonly host) {}

  /** `declared` is by key. Each resource is named after its key and `generation`, so that a new one renames it. */
  run(declared, unmanaged, generations) {
    const named = (key) => `${key}#${generations.get(key) ?? 0}`;
    const [inFile, own] = [true, false].map((wanted) =>
      [...declared].filter(([key, each]) => !isClass(key) && each.inFile === wanted),
    );
    const others = own.map(([key]) => key);
    const resources = [
      ...[...declared]
        .filter(([key]) => isClass(key))
        .map(([key, { value }]) => [named(key), { classes: classesOf({ [key]: value }) }]),
      ...own.map(([key, { value }]) => [named(key), { entries: new Map([[key, value]]) }]),
    ];
    if (inFile.length > 0 || unmanaged !== "keep") {
      const entries = new Map(inFile.map(([key, { value }]) => [key, value]));
      resources.push([named("file"), { mode: "file", entries, unmanaged, others }]);
    }
    const base = { mode: "single", stack: "org/project/stack", entries: new Map(), allow };
    const requests = resources.map(([name, asked]) => {
      const { owner = `id${this.made++}`, saved } = this.state.get(name) ?? {};
      return [name, { ...base, owner, saved, ...asked }];
    });
    const releases = [...this.state]
      .filter(([name]) => !requests.some(([each]) => each === name))
      .map(([name, { owner, saved, classes }]) => [name, { ...base, owner, saved, classes: classes && new Map() }])
      .reverse();

    const ofLines = (list) =>
      list
        .filter(([, { classes }]) => !classes)
        .map(([, request]) => ({ spec: SPEC, request, visit: "declared", doubts: [] }));
    const preview = reviewFile({
      situation: this.host.read("ttys"),
      works: ofLines(requests),
      departures: ofLines(releases),
    });
    for (const [name, request] of [...requests, ...releases]) {
      const { outcome } = this.host.transact(request).last;
      if (outcome.error)
        return { error: outcome.error, isForetold: preview.remarks.some(({ topic }) => topic === "refused") };
      if (releases.some(([each]) => each === name)) this.state.delete(name);
      else this.state.set(name, { ...request, saved: outcome.saved });
    }
    return { foretold: preview.final.map(({ text }) => text).join("") };
  }
}

function runApply(host, declared, unmanaged) {
  const [ofClasses, ofLines] = [true, false].map((wanted) =>
    [...declared].filter(([key]) => isClass(key) === wanted).map(([key, { value }]) => [key, value]),
  );
  const owner = applyOwner();
  const request = {
    mode: "apply",
    owner,
    stack: owner,
    inventory: { host: "h" },
    entries: new Map(ofLines),
    unmanaged,
    allow,
  };
  const steps = planHost(host.read("ttys"), host.read("gettytab"), request, classesOf(Object.fromEntries(ofClasses)));
  const refusal = steps.flatMap(({ outcome }) => outcome.error ?? outcome.findings.filter(blocks))[0];
  if (refusal) return { error: refusal, isForetold: true };
  for (const step of steps) {
    const { first, last } = host.transact(step.request);
    expect([last.outcome.error, digestOf(first.outcome, first.situation)]).toEqual([
      undefined,
      digestOf(step.outcome, step.situation),
    ]);
  }
  expect(host.files.gettytab).toBe(steps[2].content);
  return { foretold: steps[1].content };
}

function play(dialect, steps) {
  const original = { ttys: ttysFor(FLAGS[dialect]), gettytab: GETTYTAB };
  const host = new ModelHost(dialect, { ...original });
  const stack = new Stack(host);
  const [declared, generations, unmanaged] = [new Map(), new Map(), { a: "keep", b: "keep" }];
  const ownerOf = (key) => key.replace(/^k/, "")[0];
  let withHandEdits = original.ttys;

  const runOnce = (owner) => {
    const own = new Map([...declared].filter(([key]) => ownerOf(key) === owner));
    return owner === "a" ? stack.run(own, unmanaged.a, generations) : runApply(host, own, unmanaged.b);
  };
  const run = (owner) => {
    const { error, isForetold, foretold } = runOnce(owner);
    // One owner's `unmanaged` may have taken a line that the other then declares.
    if (error) return expect([error.code, isForetold], error.message).toEqual(["other-stack", true]);
    expect(host.files.ttys, "the preview equals the run").toBe(foretold);
    const { writes } = host;
    expect([runOnce(owner).error, host.writes - writes], "a second run changes nothing").toEqual([undefined, 0]);
  };
  const destroy = (owner) => {
    for (const key of declared.keys()) if (ownerOf(key) === owner) declared.delete(key);
    unmanaged[owner] = "keep";
    run(owner);
  };
  const editByHand = (name, field, at) => {
    const document = new TtysDocument(host.files.ttys, dialect);
    if (!document.get(name)) return;
    const value = field === "comment" ? `by hand ${at}` : document.get(name).status === "on" ? "off" : "on";
    host.files.ttys = document
      .set(name, { [field]: value })
      .toBytes()
      .toString();
    // An edit of a declared field is drift, which does not outlive the declaration.
    const claim = host.read("ttys").ledger.claims.find((each) => each.name === name);
    if (claim?.declared[field] === undefined)
      withHandEdits = new TtysDocument(withHandEdits, dialect)
        .set(name, { [field]: value })
        .toBytes()
        .toString();
  };

  for (const [at, { event, thenRuns }] of steps.entries()) {
    const keys = [...declared.keys(), "file"];
    if (event.do === "declare") {
      const { flag, ...rest } = event.declaration;
      const isNew = /^(a3|b2)$/.test(event.key) && !rest.absent;
      const value = { ...(isNew && GETTY), ...rest, ...(flag !== undefined && { [FLAGS[dialect]]: flag }) };
      declared.set(event.key, { value, inFile: event.inFile || /[*[]/.test(event.key) });
    } else if (event.do === "class") declared.set(event.key, { value: event.gettyClass });
    else if (event.do === "remove") declared.delete(keys[event.index % keys.length]);
    else if (event.do === "rename") generations.set(keys[event.index % keys.length], at + 1);
    else if (event.do === "unmanaged") unmanaged[event.owner] = event.value;
    else if (event.do === "edit") editByHand(event.name, event.field, at);
    else destroy(event.owner);
    for (const owner of thenRuns) run(owner);
  }

  for (const owner of steps.length % 2 ? "ab" : "ba") destroy(owner);
  // A line that was edited by hand may come back with its words in another order, or other blanks between them.
  const isEdited = steps.some(({ event }) => event.do === "edit");
  const comparable = (text) => (isEdited ? text.split("\n").map((row) => row.split(/\s+/).sort().join(" ")) : text);
  expect([comparable(host.files.ttys), host.files.gettytab]).toEqual([comparable(withHandEdits), original.gettytab]);
  expect(["ttys", "gettytab"].flatMap((subject) => host.read(subject).ledger.claims)).toEqual([]);
}

test("a line with device flags that leaves the program is removed by `unmanaged` in that same run", () => {
  const events = [
    { do: "unmanaged", owner: "a", value: "remove" },
    { do: "declare", key: "a0", declaration: { flag: true }, inFile: false },
    { do: "remove", index: 0 },
  ];
  play(
    "openbsd",
    events.map((event) => ({ event, thenRuns: "a" })),
  );
});

test("through any history of two owners, each run does what was shown and no more, and destroy gives all back", {
  timeout: 3_000_000,
}, () => {
  fc.assert(fc.property(oneOf(...Object.keys(FLAGS)), history, play), { seed: SEED, numRuns: HISTORIES });
});
