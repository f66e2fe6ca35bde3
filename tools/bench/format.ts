import assert from "node:assert/strict";
import type { Figures } from "./measure";
import { AFTER, BEFORE, lineOf } from "./workload";

/** The build, since tsx's own way of compiling the source makes every closure slower. */
const { TtysDocument }: typeof import("../../provider/format") = require("pulumi-bsd-ttys/format");

/** Each size is repeated up to this many lines. One pass over a small file would often leave its garbage to the next. */
const LINES_A_RUN = 50_000;
const WARM_UP_LINES = 20_000;

export interface FormatCase {
  readonly name: string;
  readonly work: "parse" | "edit";
  readonly lines: number;
}

export const FORMAT_CASES: Readonly<Record<string, FormatCase>> = {
  parse1000: { name: "Parsing 1,000 lines", work: "parse", lines: 1000 },
  parse10000: { name: "Parsing 10,000 lines", work: "parse", lines: 10_000 },
  edit1000: { name: "Editing each of 1,000 lines", work: "edit", lines: 1000 },
  edit10000: { name: "Editing each of 10,000 lines", work: "edit", lines: 10_000 },
};

/** The mean time of one pass over the file, once the code is warm. */
export function measureFormat({ work, lines }: FormatCase): Figures {
  const names = Array.from({ length: lines }, (_, index) => `tty${index}`);
  const fileOf = (type: string): Buffer => Buffer.from(names.map((name) => `${lineOf(name, type)}\n`).join(""));
  const [before, after] = [fileOf(BEFORE), fileOf(AFTER)];
  const pass = (): void => {
    const document = new TtysDocument(before, "freebsd");
    if (work === "parse") assert.equal(document.entries.length, lines);
    else {
      for (const name of names) document.set(name, { type: AFTER });
      assert.ok(document.toBytes().equals(after));
    }
  };
  const secondsEach = (passes: number): number => {
    const start = performance.now();
    for (let done = 0; done < passes; done++) pass();
    return (performance.now() - start) / 1000 / passes;
  };
  secondsEach(WARM_UP_LINES / lines);
  return { seconds: secondsEach(LINES_A_RUN / lines) };
}
