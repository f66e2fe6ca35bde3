import assert from "node:assert/strict";
import { TtysDocument } from "../../provider/format";
import { median } from "./measure";
import { AFTER, BEFORE, lineOf } from "./workload";

const REPEATS = 9;

/** The median seconds to parse a file of this many lines, and to edit every one of them. */
export function timeFormat(lines: number): { parse: number; edit: number } {
  const names = Array.from({ length: lines }, (_, index) => `tty${index}`);
  const fileOf = (type: string): Buffer => Buffer.from(names.map((name) => `${lineOf(name, type)}\n`).join(""));
  const [before, after] = [fileOf(BEFORE), fileOf(AFTER)];
  const time = (action: () => boolean): number =>
    median(
      Array.from({ length: REPEATS }, () => {
        const start = performance.now();
        assert.ok(action());
        return (performance.now() - start) / 1000;
      }),
    );
  return {
    parse: time(() => new TtysDocument(before, "freebsd").entries.length === lines),
    edit: time(() => {
      const document = new TtysDocument(before, "freebsd");
      for (const name of names) document.set(name, { type: AFTER });
      return document.toBytes().equals(after);
    }),
  };
}
