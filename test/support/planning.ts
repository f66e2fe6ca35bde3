import { TRAITS } from "../../provider/format/dialects";
import { parseLines } from "../../provider/format/ttys/line";
import { planForReview } from "../../provider/plan/planner";
import { decodeRecord, encodeRecord, NOTHING_OWED } from "../../provider/plan/record";

export const GETTY = { command: "/usr/libexec/getty std.9600", type: "vt100" };

export const request = (entries, extra = {}) => ({
  mode: extra.others ? "file" : "single",
  owner: "owner",
  stack: "test",
  entries: new Map(Object.entries(entries)),
  ...extra,
});

export const ROOT = { name: "root", isRoot: true, password: "set", shell: "/bin/csh" };
export const ADMIN = { name: "admin", isRoot: false, password: "set", shell: "/bin/sh" };

const FACTS = {
  system: "FreeBSD",
  release: "14.1-RELEASE",
  isRoot: true,
  jailed: false,
  sessions: new Map(),
  paths: new Map(),
  accounts: [ROOT],
  vendor: "",
  fileWritable: true,
  recordWritable: true,
  fileFlags: 0,
};

/** A file and its record in memory, for the planner alone. The record passes through its stored form each time. */
export class PlannedFile {
  ledger = { claims: [] };

  constructor(
    public content,
    readonly dialect = "freebsd",
    readonly overrides = {},
  ) {}

  get situation() {
    const { content, dialect, ledger, overrides } = this;
    const lines = parseLines(content, TRAITS[dialect]);
    const base = { subject: "ttys", path: "/etc/ttys", owed: NOTHING_OWED, reload: true, running: true };
    return { ...base, ...overrides, dialect, content, lines, ledger, facts: { ...FACTS, ...overrides.facts } };
  }

  applyAll(...requests) {
    const plan = planForReview(this.situation, requests);
    this.content = plan.content;
    this.ledger = decodeRecord(encodeRecord(plan.ledger, NOTHING_OWED), false, plan.content).ledger;
    return plan.outcomes;
  }

  apply(entries, extra = {}) {
    const [outcome] = this.applyAll(request(entries, extra));
    if (outcome.error) throw outcome.error;
    return outcome;
  }
}
