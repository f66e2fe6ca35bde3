import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { CHECKOUT, run } from "../../tools/run";
import { STACK_TRACE } from "../support/cli";
import { scratch } from "../support/hosts";
import { needing } from "../support/needs";
import { REFERENCE } from "../support/paths";

async function start(...args) {
  const [HOME, TMPDIR] = [scratch(), scratch()];
  const finished = await run("npm", ["start", "-s", "--", ...args], {
    cwd: CHECKOUT,
    env: { ...process.env, HOME, TMPDIR },
  });
  expect(readdirSync(HOME)).not.toContain(".pulumi");
  expect(readdirSync(TMPDIR).filter((name) => name.startsWith("bsd-ttys"))).toEqual([]);
  return finished;
}

needing("engine")("npm start", () => {
  test("previews and applies on three hosts, and the README's preview is a real one", async () => {
    const { status, output } = await start();
    expect(status, output).toBe(0);
    expect(output.match(/^[-+ ].*\ninit: HUP$/gm)).toHaveLength(3);
    expect(output).toContain("init: started ttyu1: /usr/libexec/getty 3wire.115200");
    const [, preview] = /```text\n(.*?)```/s.exec(readFileSync(join(CHECKOUT, "README.md"), "utf8"));
    const rows = output.split("\n").map((row) => row.replace(/^ {4}/, ""));
    expect(rows.join("\n")).toContain(preview);
    expect(rows.findIndex((row) => row.startsWith("+ console"))).toBeLessThan(24);
  });

  test("says plainly that a file is missing", async () => {
    const { status, output } = await start("no-such-file");
    expect([status, output]).toEqual([1, expect.stringContaining("no such file")]);
    expect(output).not.toMatch(STACK_TRACE);
  });
});

needing("engine", "reference")("npm start -- FILE", () => {
  test("works on a copy of the user's file", async () => {
    const file = join(REFERENCE, "corpus/freebsd/freebsd-main.ttys");
    const before = readFileSync(file);
    const { status, output } = await start(file);
    expect(status, output).toBe(0);
    expect(output).toMatch(/^\+ttyU0\t.*\n(init: HUP\n)+init: started ttyU0/m);
    expect(readFileSync(file).equals(before)).toBe(true);
  });
});
