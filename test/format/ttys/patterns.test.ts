import { execFileSync } from "node:child_process";
import fc from "fast-check";
import { expect, test } from "vitest";
import { TtysDocument } from "../../../provider/format";
import { isPattern, matcherOf } from "../../../provider/format/ttys/patterns";

const NAMES = ["ttyv0", "ttyv1", "ttyv10", "ttyva", "ttyU0", "pts/0", "a.b", "a-b", "]"];

test.each([
  ["*", NAMES],
  ["ttyv?", ["ttyv0", "ttyv1", "ttyva"]],
  ["ttyv[1-7]", ["ttyv1"]],
  ["ttyv[!0]*", ["ttyv1", "ttyv10", "ttyva"]],
  ["ttyv[^0-9]", ["ttyva"]],
  ["tty[uU][[:digit:]]", ["ttyU0"]],
  ["p*0", ["pts/0"]],
  ["?.?", ["a.b"]],
  ["a[x-]b", ["a-b"]],
  ["[]x]", ["]"]],
  ["ttyv[7-1]", []],
])("%s", (pattern, expected) => {
  expect(isPattern(pattern)).toBe(true);
  expect(NAMES.filter(matcherOf(pattern))).toEqual(expected);
});

test.each(["ttyv0", "ttyv[1", "tty]v", "a[]", "ttyv{1,2}"])("%s is a name", (key) =>
  expect(isPattern(key)).toBe(false),
);

test("patterns match as `case` does in sh", () => {
  const piece = fc.constantFrom("a", "b", "1", "/", "*", "*", "?", "[ab]", "[!a]", "[0-9]", "[a-b1]", "[[:alpha:]]");
  const pattern = fc.array(piece, { minLength: 1, maxLength: 4 }).map((pieces) => pieces.join(""));
  const name = fc.string({ unit: fc.constantFrom(..."ab1/"), minLength: 1, maxLength: 4 });
  const pairs = fc.sample(fc.tuple(pattern, name), { seed: 43, numRuns: 2000 });
  const script = "while read -r pattern name; do case $name in $pattern) printf 1 ;; *) printf 0 ;; esac; done";
  const input = pairs.map((pair) => `${pair.join(" ")}\n`).join("");
  const ours = pairs.map(([key, line]) => Number(matcherOf(key)(line))).join("");
  expect(ours).toBe(execFileSync("sh", ["-c", script], { input, encoding: "utf8" }));
  expect(ours).toContain("1");
});

test("many stars end", () => expect(matcherOf(`${"*a".repeat(200)}b`)("a".repeat(2000))).toBe(false));

test("a document matches a name before a pattern, and passes over inactive ptys", () => {
  const document = new TtysDocument("t? c vt\nt1 c vt\np0 none network\np1 /c network on\n#t2 c vt\n", "openbsd");
  expect(["t?", "t*", "p*", "p0", "t2"].map((key) => document.matching(key))).toEqual([
    ["t?"],
    ["t?", "t1"],
    ["p1"],
    ["p0"],
    [],
  ]);
});
