import { TRAITS } from "../../provider/format/dialects";
import { parseLines } from "../../provider/format/ttys/line";
import { nextWrite } from "../../provider/plan/next-write";
import { planForApply } from "../../provider/plan/planner";
import { decodeRecord, encodeRecord } from "../../provider/plan/record";
import { PlannedFile } from "./planning";

/** A host in memory that takes the writes which `up` would send: each from `nextWrite`, with its record as it is stored. */
export class ModelHost {
  writes = 0;
  private readonly records = { ttys: { text: "", unfinished: false }, gettytab: { text: "", unfinished: false } };

  constructor(
    readonly dialect,
    readonly files,
  ) {}

  read(subject) {
    const { dialect, files } = this;
    const { text, unfinished } = this.records[subject];
    const { situation } = new PlannedFile("", dialect, {
      subject,
      facts: { system: TRAITS[dialect].title, gettytab: files.gettytab },
    });
    const content = files[subject];
    const lines = parseLines(files.ttys, TRAITS[dialect]);
    return { ...situation, content, lines, ...decodeRecord(text, unfinished, content), untidy: unfinished };
  }

  /** The outcome of the first plan, which is the one that a preview has to match, and of the last. */
  transact(request) {
    const subject = request.classes ? "gettytab" : "ttys";
    const plans = [];
    for (;;) {
      const situation = this.read(subject);
      const plan = planForApply(situation, [request]);
      plans.push({ situation, outcome: plan.outcomes[0] });
      const write = nextWrite(situation, plan);
      if (write) {
        const replacing = write.content === situation.content ? undefined : situation;
        this.records[subject] = {
          text: encodeRecord(write.ledger, write.followUp, replacing),
          unfinished: !write.final,
        };
        this.files[subject] = write.content;
        if (replacing) this.writes++;
      }
      if (write?.final !== false) return { first: plans[0], last: plans.at(-1) };
      if (plans.length > 2) throw new Error("the transaction does not end");
    }
  }
}
