import { expect, test } from "vitest";
import { DIALECTS, TtysDocument } from "../../../provider/format";
import { dialectOf } from "../../../provider/format/dialects";

const LONG = `t c vt on # ${"x".repeat(250)}\n`;
const allBut = (...dialects) => DIALECTS.filter((dialect) => !dialects.includes(dialect));

test.each([
  ["unknown-word", "t c vt fast on\n", allBut("netbsd")],
  ["unknown-word", "t c vt ON\n", DIALECTS],
  ["unknown-word", "t c vt on dialin\n", DIALECTS],
  ["unknown-word", "t c vt secure insecure\n", ["43bsd", "netbsd", "openbsd"]],
  ["unknown-word", "t c vt on \\\nu c vt on\n", ["netbsd"]],
  ["glued-comment", "t c vt on#note\n", allBut("netbsd")],
  ["no-final-newline", "t c vt on", allBut("netbsd")],
  ["no-final-newline", "t c vt on # note", ["freebsd-legacy", "openbsd"]],
  ["line-too-long", LONG, ["43bsd", "openbsd"]],
  ["byte-order-mark", "\ufeff# head\n", DIALECTS],
  ["no-break-space", "t c\u00a0vt on\n", DIALECTS],
  ["curly-quotes", "t “c d” vt on\n", DIALECTS],
  ["unclosed-quote", 't "c vt on\n', DIALECTS],
  ["hash-in-quotes", 't "c #d" vt on\n', ["netbsd"]],
  ["backslash-removed", 't "c \\"d\\"" vt on\n', ["netbsd"]],
  ["carriage-return", "t c vt on\r\n", ["43bsd"]],
  ["carriage-return", "t c network\r\n", DIALECTS],
  ["bare-carriage-return", "# head\rt c vt on\r", DIALECTS],
  ["control-character", "\f\n", ["43bsd"]],
  ["missing-type", "t c on secure\n", DIALECTS],
])("%s is an error for %j on just the systems that misread it", (code, text, dialects) => {
  const errors = (dialect) => new TtysDocument(text, dialect).diagnostics.filter((each) => each.severity === "error");
  expect(DIALECTS.filter((dialect) => errors(dialect).length > 0)).toEqual(dialects);
  for (const dialect of dialects) expect(errors(dialect)).toMatchObject([{ line: 1, code }]);
});

test("quoted or commented, odd characters are only text", () => {
  expect(new TtysDocument('t "c “d”\u00a0à" vt on # “x”\u00a0\n', "freebsd").diagnostics).toEqual([]);
});

test("dialin gets its remedy", () => {
  expect(new TtysDocument("t c vt on dialin\n", "freebsd-legacy").diagnostics[0].message).toContain("Write `dialup`");
});

test("a duplicate names both lines, counting continued ones", () => {
  expect(new TtysDocument("t c \\\nvt on\n# x\nt c vt off\n", "netbsd").diagnostics).toMatchObject([
    { line: 4, severity: "warning", code: "duplicate-name", message: expect.stringContaining("line 1") },
  ]);
});

test.each([
  ["UTF-16", Buffer.from("\ufefft c vt on\n", "utf16le")],
  ["UTF-16", Buffer.from("t c vt on\n", "utf16le")],
  ["UTF-16", Buffer.from("t c vt on\n", "utf16le").swap16()],
  ["line 2 holds a NUL", Buffer.from("t c vt on\nu\0")],
  ["over 1 MiB", Buffer.alloc(1024 * 1024 + 1, "\n")],
])("a file is refused as %s", (cause, bytes) => expect(() => new TtysDocument(bytes, "freebsd")).toThrow(cause));

test.each([
  ["FreeBSD", "6.2-RELEASE", "freebsd-legacy"],
  ["FreeBSD", "9.3-RELEASE", "freebsd"],
  ["FreeBSD", "10.0-RELEASE", "freebsd-legacy"],
  ["FreeBSD", "14.1-RELEASE-p5", "freebsd"],
  ["NetBSD", "10.0", "netbsd"],
  ["OpenBSD", "7.6", "openbsd"],
  ["DragonFly", "6.4-RELEASE", "dragonfly"],
  ["Linux", "6.1.0", undefined],
  ["Darwin", "23.0.0", undefined],
])("%s %s is %s", (system, release, dialect) => expect(dialectOf(system, release)).toBe(dialect));

test.each([
  [
    "freebsd",
    "on local",
    "It is a word of the dialects netbsd, openbsd. If the file is meant for FreeBSD, leave it out.",
  ],
  ["freebsd", "on ifexists", "dialect dragonfly. If the file is meant for FreeBSD, write the status as `onifexists`."],
  ["dragonfly", "onifexists", "write the status as `on ifexists`."],
])("on %s, `%s` names the dialects that know the word", (dialect, flags, remedy) => {
  expect(new TtysDocument(`t c vt ${flags}\n`, dialect).diagnostics[0].message).toContain(remedy);
});

test.each([
  ["/usr/libexec/getty vt on", [["error", "getty has no class"]]],
  ["/usr/libexec/getty vt off", [["warning", "getty has no class"]]],
  ['"/usr/libexec/getty std.9600 vt100" vt on', [["error", "takes `vt100`, the word after its class"]]],
  ['"/usr/libexec/getty std.9600 t" vt on', []],
  ["\"/usr/libexec/getty 'Pc console'\" vt on", []],
  ["/usr/local/sbin/mgetty vt on", []],
  ["/usr/libexec/getty Pc vt on", [["error", "quote it"]]],
])("getty's arguments: %s", (rest, expected) => {
  expect(new TtysDocument(`t ${rest}\n`, "freebsd").diagnostics).toMatchObject(
    expected.map(([severity, message]) => ({ severity, message: expect.stringContaining(message) })),
  );
});
