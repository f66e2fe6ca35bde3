import { describe, expect, test } from "vitest";
import { GettytabDocument } from "../../../provider/format";
import { GETTY_DIALECTS } from "../../support/classes";
import { needing, reference } from "../../support/needs";

const read = (text, dialect = "freebsd") => {
  const { capabilities, fault } = new GettytabDocument(text, dialect).resolve("k");
  return fault?.kind ?? capabilities;
};
const chainOf = (depth) =>
  `k:tc=c1:\n${Array.from({ length: depth }, (_, at) => `c${at + 1}:${at + 1 < depth ? `tc=c${at + 2}` : "ht"}:\n`).join("")}`;

describe("every system reads alike", () => {
  test.each([
    ["a # inside an entry hides nothing", "k:\\\n#\t:sp#9600:\\\n\t:tt=vt:\n", { sp: 9600, tt: "vt" }],
    ["a comment that ends in a backslash swallows the next entry", "# note \\\nk:ht:\n", "missing"],
    ["an entry with no final newline is dropped", "k:ht:", "missing"],
    ["and so is one that ends in a backslash", "k:ht:\\\n", "missing"],
    ["a blank after the backslash ends the entry", "k:ht:\\ \n\t:np:\n", { ht: true }],
    ["and so does a carriage return", "k:\\\r\n\t:np:\r\n", {}],
    ["a blank is part of a name", "k :ht:\n k:np:\n", "missing"],
    ["and of a capability", "k:\\\n\tht:np :\n", {}],
    ["a field can go on over two lines", "k:sp#96\\\n00:\n", { sp: 9600 }],
    ["the first entry of a name counts", "a|k:ht:\nk:np:\n", { ht: true }],
    ["the first field of the right type counts", "k:sp=1:sp:sp#2:sp#3:\n", { sp: 2 }],
    ["@ cancels what comes later", "k:ht@:ht:sp#@:sp#1:tt=@x:tt=a:np:np@:\n", { np: true }],
    ["tc= counts where it stands", "k:sp#1:tc=a:to#1:\na:sp#2:to#2:\n", { sp: 1, to: 2 }],
    ["there can be several", "k:tc=a:tc=b:\na:ht:\nb:np:\n", { ht: true, np: true }],
    ["tc@ ends them, in its own entry only", "k:tc=a:tc=b:\na:tc@:tc=nosuch:\nb:np:\n", { np: true }],
    ["tc= takes a run of aliases", "k:tc=a|b:\na|b|c:ht:\n", { ht: true }],
    ["a tc= that is not there drops the class", "k:ht:tc=a:\na:tc=nosuch:\n", "unresolved"],
    ["a loop does too", "k:tc=nosuch:tc=a:\na:tc=k:\n", "loop"],
    ["32 classes deep is no loop", chainOf(32), { ht: true }],
    ["33 is", chainOf(33), "loop"],
    ["default fills in, even past @", "default:ht:sp#1:to#1:\nk:ht@:sp#2:\n", { ht: true, sp: 2, to: 1 }],
    ["a broken default fills in nothing", "default:ht:tc=nosuch:\nk:np:\n", { np: true }],
    ["numbers", "k:sp#0x1F:to#017:is#019:os#12a:pf#-1:\n", { sp: 31, to: 15, is: 1, os: 12, pf: 0 }],
    ["escapes", "k:im=\\E\\c\\72\\0728\\N^g\\^\\\\\\q:\n", { im: "\x1b:::8\n\x07^\\q" }],
    ["a backslash does not protect a colon", "k:im=a\\:ht:\n", { im: "a", ht: true }],
    ["text ends at a NUL", "k:im=a\\0b:lm=a^@b:\n", { im: "a", lm: "a" }],
  ])("%s", (_, text, expected) => {
    for (const dialect of GETTY_DIALECTS) expect(read(text, dialect), dialect).toEqual(expected);
  });
});

test.each([
  ["k:er=^?:\n", { er: "\x7f" }, { er: "\x1f" }, { er: "\x1f" }],
  ["k:al=guest:nn:nc:\n", { al: "guest", nc: true }, { al: "guest", nn: true }, {}],
  ["k:\\\\\n\nht:\n", { ht: true }, {}, { ht: true }],
  ["#a|k:ht:\n \n", "missing", { ht: true }, "missing"],
  ["k:tc=:\n|a:ht:\n", "unresolved", { ht: true }, "unresolved"],
])("%j is read differently by FreeBSD, NetBSD and OpenBSD", (text, ...expected) => {
  expect(GETTY_DIALECTS.map((dialect) => read(text, dialect))).toEqual(expected);
});

test("classes that include each other many times over stay small", () => {
  const levels = Array.from({ length: 30 }, (_, at) => `c${at}:${`tc=c${at + 1}:`.repeat(20)}\n`);
  expect(read(`k:tc=c0:\n${levels.join("")}c30:ht:\n`)).toEqual({ ht: true });
});

test("a class's own capabilities leave out what tc= overrides, and the declarable ones what cannot be said", () => {
  const text = "# head\nk|kiosk:zz:lm=:im=\xfc:ht@:tc=a:sp#1:to#1:\na|k:sp#2:\n";
  const document = new GettytabDocument(Buffer.from(text, "latin1"), "freebsd");
  const sayable = { ht: false, tc: "a", to: 1 };
  expect(document.classes).toEqual([
    { names: ["k", "kiosk"], line: 2, capabilities: { ...sayable, zz: true, lm: "", im: "\ufffd" } },
    { names: ["a"], line: 3, capabilities: { sp: 2 } },
  ]);
  expect(document.declarable("kiosk")).toEqual(sayable);
  expect(document.resolve("kiosk").chain).toEqual(["kiosk", "k", "a", "default"]);
});

test.each([
  ["k:\\\n#\t:sp#9600:ht:\\\n\t:np:\n", 2, "error", "comment-in-class", "still reads `sp`"],
  ["# old \\\nk:ht:\n", 1, "error", "continued-comment", "the class `k`"],
  ["k:ht:\\ \n\t:np:\n", 2, "error", "broken-continuation", "nothing after it"],
  ["k:\\\r\n\t:ht:\\\r\n\t:np:\r\n", 1, "error", "carriage-return", "LF line ends"],
  ["# head\rk:ht:\r", 1, "error", "bare-carriage-return", "LF line ends"],
  ["\ufeffk:ht:\n", 1, "error", "byte-order-mark", "without one"],
  ["k:ht:", 1, "error", "no-final-newline", "drops this class"],
  ["k:ht:\\\n", 1, "error", "dangling-backslash", "drops this class"],
  [" k:ht:\n", 1, "error", "stray-blank", "class's name"],
  ["k |a:ht:\n", 1, "error", "stray-blank", "`k `"],
  ["k:\\\n\tht:\n", 2, "error", "stray-blank", "ignores `ht`"],
  ["k:\u00a0ht:\n", 1, "error", "stray-blank", "ignores `ht`"],
  ["Pc:\nk:tc=PC:\n", 2, "error", "broken-class", "Did you mean `Pc`?"],
  ["k:tc=k:\n", 1, "error", "broken-class", "includes itself"],
  ["k:sp=9600:\n", 1, "error", "wrong-type", "Write `sp#NUMBER`"],
  ["k:sp#9,600:\n", 1, "error", "bad-number", "whole number"],
  ["k:la=guest:\n", 1, "warning", "unknown-capability", "Did you mean `al`?"],
  ["k:nn:\n", 1, "warning", "unknown-capability", "only on NetBSD"],
  ["k:nx=d300:\n", 1, "warning", "unknown-class", "after a break"],
  ["a|k:\\\n\t:ht:\nk:\n", 3, "warning", "duplicate-name", "also on line 1"],
])("%j is diagnosed", (text, line, severity, code, message) => {
  expect(new GettytabDocument(text, "freebsd").diagnostics).toEqual([
    { line, severity, code, message: expect.stringContaining(message) },
  ]);
});

test("an entry that is commented out whole is no fault", () => {
  expect(new GettytabDocument("#k:\\\n#\t:ht:\n  # indented: note\n\na:\n", "netbsd").diagnostics).toEqual([]);
});

needing("reference")("the stock files", () => {
  test.each([
    ["freebsd", "freebsd-12.1", "al.115200", { al: "root", sp: 115200, np: true, if: "/etc/issue" }],
    ["netbsd", "netbsd-7.99", "PPP-19200", { sp: 19200, pp: "/usr/sbin/pppd" }],
    ["openbsd", "openbsd-7.6", "d150", { sp: 150, nx: "d110", im: "\r\n%s/%m (%h) (%t)\r\n\r\n" }],
  ])("%s round-trips, lints clean, and is unchanged by declaring what it has", (dialect, folder, name, expected) => {
    const bytes = reference("booted", folder, "gettytab");
    const document = new GettytabDocument(bytes, dialect);
    expect(document.diagnostics).toEqual([]);
    expect(document.resolve(name).capabilities).toMatchObject(expected);
    expect(document.classes.length).toBeGreaterThan(30);
    for (const { names } of document.classes) document.set(names[0], document.declarable(names[0]));
    expect(document.toBytes().equals(bytes)).toBe(true);
  });
});
