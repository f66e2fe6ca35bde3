import { expect, test } from "vitest";
import { DIALECTS, TtysDocument } from "../../../provider/format";
import { dialectShownBy, looksLikeGettytab } from "../../../provider/format/ttys/detect";
import { listReference, needing, reference } from "../../support/needs";

test.each([
  ["#\t$NetBSD: ttys,v 1.6 $\ntty00 c vt on local\n", "netbsd"],
  ["# $OpenBSD$\n# $NetBSD: ttys $\n", "openbsd"],
  ["# $FreeBSD$\n# $DragonFly: src $\n", "dragonfly"],
  ["# $FreeBSD$\nttyv0 c vt on ifexists\n", "dragonfly"],
  ["# $FreeBSD$\ntty00 c vt on dtrcts\n", "freebsd"],
  ["ttyE0 c vt on onifconsole\n", "netbsd"],
  ["ttyC0 c vt on\n", "openbsd"],
  ["ttyu0 c vt onifconsole\n", "freebsd"],
  ["t c vt class=a\n", "netbsd"],
  ["tty00 c vt on local\n", undefined],
  ["a c vt onifconsole\nb c vt dtrcts\n", undefined],
  ["# $OpenBSD: gettytab $\nk:ht:\n", "openbsd"],
  ["k:ht:\n", undefined],
])("%j shows %s", (text, dialect) => expect(dialectShownBy(text)?.dialect).toBe(dialect));

needing("reference")("real files", () => {
  const corpus = DIALECTS.flatMap((dialect) => listReference("corpus", dialect).map((name) => [dialect, name]));

  test.each(corpus)("%s/%s is no gettytab, and is clean as the system that it shows", (dialect, name) => {
    const bytes = reference("corpus", dialect, name);
    expect(looksLikeGettytab(bytes.toString("latin1"))).toBe(false);
    const shown = dialectShownBy(bytes.toString("latin1"))?.dialect ?? "freebsd";
    expect(new TtysDocument(bytes, shown).diagnostics).toEqual([]);
  });

  test.each(["freebsd-12.1", "netbsd-7.99", "openbsd-7.6"])("the gettytab of %s shows its system", (folder) => {
    const content = reference("booted", folder, "gettytab").toString("latin1");
    expect([looksLikeGettytab(content), dialectShownBy(content)?.dialect]).toEqual([true, folder.split("-")[0]]);
  });
});
