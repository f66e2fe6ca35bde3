import { describe, expect, test } from "vitest";
import { TtysDocument } from "../../../provider/format";

function edit(dialect, text, fields, name = "t") {
  return new TtysDocument(Buffer.from(text, "latin1"), dialect).set(name, fields).toBytes().toString("latin1");
}

describe("an edit changes only what it must", () => {
  test.each([
    [
      "one word",
      "freebsd",
      't\t"/g Pc"\t\tvt\ton  secure\t# a\n',
      { status: "off" },
      't\t"/g Pc"\t\tvt\toff secure\t# a\n',
    ],
    ["a flag at the end", "freebsd", "t c vt on secure # a\n", { secure: false }, "t c vt on # a\n"],
    ["a first flag, keeping its column", "freebsd", "t c vt\t\tsecure on\n", { secure: false }, "t c vt\t\ton\n"],
    ["insecure", "freebsd", "t c vt off insecure\n", { secure: true }, "t c vt off secure\n"],
    ["nothing, for a default", "freebsd", "t c network\n", { status: "off", secure: false }, "t c network\n"],
    ["a missing status", "freebsd", "t\tc\tnetwork\n", { status: "on" }, "t\tc\tnetwork\ton\n"],
    ["repeated statuses", "freebsd", "t c vt on secure off\n", { status: "onifexists" }, "t c vt onifexists secure\n"],
    [
      "group last",
      "freebsd",
      "t c vt on group=g\n",
      { dialup: true, window: "/X :0" },
      't c vt on dialup window="/X :0" group=g\n',
    ],
    ["a setting away", "netbsd", 't c vt on class="a b" local\n', { class: "" }, "t c vt on local\n"],
    ["missing fields", "freebsd", "t # spare\n", { command: "/c", type: "vt" }, "t /c vt # spare\n"],
    ["a comment's text", "freebsd", "t c vt on\t#  old\n", { comment: "new" }, "t c vt on\t#  new\n"],
    ["a comment away", "freebsd", "t c vt on\t# old\n", { comment: "" }, "t c vt on\n"],
    [
      "no Latin-1 byte",
      "freebsd",
      "# \xe9\nt c vt on # B\xfcro\xa0\n",
      { status: "off" },
      "# \xe9\nt c vt off # B\xfcro\xa0\n",
    ],
    ["no CRLF", "freebsd", "t c vt on\r\n", { secure: true }, "t c vt on secure\r\n"],
    ["no unknown word", "netbsd", "t c vt fast on\n", { status: "off" }, "t c vt fast off\n"],
    ["no commented-out line", "freebsd", "#t c vt on\nt c vt on\n", { status: "off" }, "#t c vt on\nt c vt off\n"],
    ["no continuation", "netbsd", "t c \\\n\tvt on\n", { status: "off" }, "t c \\\n\tvt off\n"],
    ["ifconsole in", "dragonfly", "t c vt off secure\n", { status: "onifconsole" }, "t c vt on ifconsole secure\n"],
    ["ifconsole out", "dragonfly", "t c vt on secure ifconsole\n", { status: "on" }, "t c vt on secure\n"],
    ["only `on` beside ifconsole", "dragonfly", "t c vt on ifconsole\n", { status: "off" }, "t c vt off ifconsole\n"],
    ["a quote", "freebsd", "t c vt\n", { command: `/c "a" 'b c' #d` }, `t "/c \\"a\\" 'b c' #d" vt\n`],
    ["a quote on NetBSD", "netbsd", "t c vt\n", { command: '/c "a" #d \\e' }, 't "/c \\\\"a\\\\" \\#d \\\\e" vt\n'],
    ["a last backslash", "openbsd", "t c vt\n", { command: "/c a\\" }, 't "/c a"\\ vt\n'],
  ])("%s", (_, dialect, before, fields, after) => expect(edit(dialect, before, fields)).toBe(after));
});

describe("an edit to a misread line takes effect", () => {
  test.each([
    ["before an unknown word", "freebsd", "t c vt fast on\n", { status: "on" }, "t c vt on fast on\n"],
    ["apart from a #", "freebsd", "t c vt on#note\n", { status: "on" }, "t c vt on #note\n"],
    ["with a final newline", "openbsd", "t c vt on", { secure: true }, "t c vt on secure\n"],
    ["without one where none is needed", "netbsd", "t c vt on", { secure: true }, "t c vt on secure"],
    ["apart from a CR", "43bsd", "t c vt off\r\n", { status: "on" }, "t c vt on \r\n"],
    ["once short enough", "openbsd", `t c vt on # ${"x".repeat(200)}\n`, { comment: "" }, "t c vt on\n"],
  ])("%s", (_, dialect, before, fields, after) => expect(edit(dialect, before, fields)).toBe(after));
});

describe("a new line", () => {
  const fields = { command: "/g s", type: "vt", status: "on", comment: "new" };
  test.each([
    ["takes tab columns", 'a\t"/usr/libexec/getty Pc"\txterm\ton\n# end\n', 't\t"/g s"\t\t\tvt\ton\t# new\n'],
    ["takes space columns", "aaaa  none        unknown  off\n", 't     "/g s"      vt       on # new\n'],
    ["takes single spaces", "aaaa none unknown off\n", 't "/g s" vt on # new\n'],
    ["takes the line ends", "a b c off\r\n", 't "/g s" vt on # new\r\n'],
    ["ends the line before it", "# end", '\nt\t"/g s"\tvt\ton\t# new\n'],
  ])("%s", (_, before, added) => expect(edit("freebsd", before, fields)).toBe(before + added));

  test("gives up its columns to fit OpenBSD's limit", () => {
    const before = `a${" ".repeat(150)}b c off\n`;
    const command = `/${"x".repeat(60)}`;
    expect(edit("openbsd", before, { command, type: "vt" })).toBe(`${before}t ${command} vt\n`);
  });
});

describe("an edit is refused, and changes nothing", () => {
  test.each([
    ["freebsd", "t c vt on\n", { local: true }, /FreeBSD has no `local`/],
    ["openbsd", "t c vt on\n", { status: "onifexists" }, /OpenBSD has no `onifexists`/],
    ["43bsd", "t c vt on\n", { group: "g" }, /4.3BSD has no `group=`/],
    ["openbsd", "t c vt on\n", { comment: "x".repeat(190) }, /202 bytes, and OpenBSD reads only 198/],
    ["freebsd", "t c dialup on\n", { dialup: false }, /the type `dialup` sets that flag too/],
    ["freebsd", "", { status: "on" }, /needs `command` and `type`/],
    ["freebsd", "t\n", { status: "on" }, /needs the line to have a command and type/],
    ["freebsd", "t c vt on\n\nt c vt off\n", { secure: true }, /lines 1 and 3/],
    ["freebsd", 't "c vt on\n', { command: "/c" }, /quote is not closed/],
    ["freebsd", "\ufefft c vt on\n", { status: "off" }, /byte order mark/],
    ["freebsd", "t\u00a0c vt on\n", { status: "off" }, /no-break space/],
    ["freebsd", "t “c d” vt on\n", { status: "on" }, /curly quotes/],
    ["netbsd", "a c vt on \\\n", { command: "/c", type: "vt" }, /ends in a backslash/],
    ["freebsd", "t c vt on\n", { comment: "a\nb c vt on" }, /`comment` must not contain a newline/],
    ["freebsd", "t c vt on\n", { dialin: true }, /write `dialup`/],
    ["freebsd", "t c vt on\n", { status: "maybe" }, /`status` must be one of/],
  ])("%s %j %j", (dialect, text, fields, message) => {
    const document = new TtysDocument(text, dialect);
    expect(() => document.set("t", fields)).toThrow(message);
    expect(document.toBytes().toString()).toBe(text);
  });
});

describe("DragonFly's conditions", () => {
  test("its stock line is clean, and reads as `onifexists`", () => {
    const document = new TtysDocument('ttyv0 "/usr/libexec/getty Pc" cons25 on secure ifexists\n', "dragonfly");
    expect([document.diagnostics, document.get("ttyv0").status]).toEqual([[], "onifexists"]);
  });

  test.each([
    ["off secure", "onifexists", "on ifexists secure"],
    ["on secure ifexists", "off", "off secure ifexists"],
    ["off secure ifexists", "onifexists", "on secure ifexists"],
    ["on secure ifexists", "on", "on secure"],
    ["on secure ifexists", "onifconsole", "on ifconsole secure"],
    ["on ifconsole ifexists", "onifexists", "on ifexists"],
  ])("%s, made %s, is %s", (before, status, after) => {
    expect(edit("dragonfly", `t c vt ${before}\n`, { status })).toBe(`t c vt ${after}\n`);
  });
});

describe("the column after the status", () => {
  test.each([
    ["on  secure", "off secure", "off", "off secure"],
    ["on  secure", "on  secure", "off", "off secure"],
    ["off secure", "on  secure", "on", "on  secure"],
    ["on   # note", "off  # note", "off", "off  # note"],
    ["on  secure", "off secure", "onifexists", "onifexists secure"],
    ["off secure", "on secure", "on", "on secure"],
    ["on  secure", "off  secure", "off", "off  secure"],
    ["on\tsecure", "off secure", "off", "off\tsecure"],
  ])("%j beside %j, made %s, is %j", (before, neighbour, status, after) => {
    const file = (flags) => `t c vt ${flags}\nu c vt ${neighbour}\n`;
    expect(edit("freebsd", file(before), { status })).toBe(file(after));
  });
});

describe("a command that has lost its quotes is replaced whole", () => {
  const all = { command: "/usr/libexec/getty Pc", type: "vt100", status: "on", secure: true };
  test.each([
    ["freebsd", "t /usr/libexec/getty Pc vt100 on secure", all, 't "/usr/libexec/getty Pc" vt100 on secure'],
    [
      "netbsd",
      "t\t/usr/libexec/getty std.9600\tvt220\ton # a",
      all,
      't\t"/usr/libexec/getty Pc"\tvt100\ton secure # a',
    ],
    ["freebsd", "t /bin/d -f -x none off", { command: "/bin/d -f -x", type: "none" }, 't "/bin/d -f -x" none off'],
    [
      "freebsd",
      "t /usr/libexec/getty Pc dialup on",
      { ...all, type: "dialup" },
      't "/usr/libexec/getty Pc" dialup on secure',
    ],
    ["freebsd", "t /bin/d vt fast on", { command: "/bin/e" }, "t /bin/e vt fast on"],
  ])("%s %j", (dialect, before, fields, after) => expect(edit(dialect, `${before}\n`, fields)).toBe(`${after}\n`));

  test("but not if that would turn on a line that nobody asked for", () => {
    expect(() => edit("freebsd", "t /usr/libexec/getty Pc vt100 on secure\n", { command: all.command })).toThrow(
      /changes how `type`, `status`, `secure` are read. Declare those too/,
    );
  });
});

test.each([
  ["ttyd0", "no such line. Did you mean `ttyv0` or `ttyu0`? If"],
  ["ttyU0", "no such line. Did you mean `ttyu0`? If"],
  ["ttyv9", "no such line. If"],
])("the missing line %s gets near matches only where there are few", (name, message) => {
  const text = ["v0", "v1", "v2", "v3", "u0"].map((each) => `tty${each} c vt on\n`).join("");
  expect(() => edit("freebsd", text, { status: "off" }, name)).toThrow(message);
});
