import { existsSync, readFileSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import ts from "typescript";
import { expect, test } from "vitest";
import { scripts } from "../../package.json";
import { parseInventory } from "../../provider/inventory/load";
import { put, sampleTtys } from "../../tools/hosts/tree";
import { CHECKOUT, run, succeed } from "../../tools/run";
import { CLI } from "../support/cli";
import { PAGES, pageText, snippets } from "../support/docs";
import { apply, openssh, scratch } from "../support/hosts";
import { needing } from "../support/needs";
import { aliasHosts } from "../support/ssh";

test("every kind of snippet is one that a test checks", () => {
  // `sh walkthrough` has a test file of its own, and `text` is compared with the output of `npm start`.
  expect([...new Set(snippets().map(({ tag }) => tag))].sort()).toEqual([
    "sh",
    "sh checkout",
    "sh host",
    "sh walkthrough",
    "text",
    "ts",
    "yaml",
  ]);
});

test("TypeScript snippets compile", async () => {
  const cwd = scratch();
  symlinkSync(join(CHECKOUT, "node_modules"), join(cwd, "node_modules"));
  for (const [index, { code }] of snippets("ts").entries()) put(cwd, `snippet${index}.ts`, code);
  put(
    cwd,
    "tsconfig.json",
    JSON.stringify({
      compilerOptions: { strict: true, module: "node16", noEmit: true, skipLibCheck: true, types: ["node"] },
    }),
  );
  expect(await run(join(CHECKOUT, "node_modules/.bin/tsc"), [], { cwd })).toMatchObject({ status: 0, output: "" });
});

test.each(snippets("yaml"))("the inventory in $page is valid", ({ page, code }) => {
  expect(parseInventory(code, page).hosts).not.toEqual([]);
});

test.each(snippets("sh checkout"))("the scripts in $page exist", ({ code }) => {
  const named = code
    .trim()
    .split("\n")
    .map((line) => /^npm (?:run )?(?:-s )?(\S+)/.exec(line)[1]);
  expect(Object.keys(scripts)).toEqual(expect.arrayContaining(named));
});

test.each(PAGES)("the links of %s lead somewhere", (page) => {
  const broken = [...pageText(page).matchAll(/\]\(([^)#]*)#?([^)]*)\)/g)].filter(([, path, anchor]) => {
    const file = path ? join(CHECKOUT, dirname(page), path) : join(CHECKOUT, page);
    if (!existsSync(file) || !anchor) return !existsSync(file);
    const headings = readFileSync(file, "utf8")
      .toLowerCase()
      .replace(/[`,.:'?]/g, "");
    return !headings.replaceAll(" ", "-").includes(`#-${anchor}\n`);
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});

test("every input has a doc comment with its default, and every output has a doc comment", () => {
  const entry = join(CHECKOUT, "dist/index.d.ts");
  const program = ts.createProgram([entry], { module: ts.ModuleKind.Node16, skipLibCheck: true, types: [] });
  const checker = program.getTypeChecker();
  const exported = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(entry)));
  const members = exported
    .filter(({ name }) => /^(Ttys(Entry|File|Fleet)|Connection|Inventory)/.test(name))
    .flatMap((symbol) =>
      checker
        .getDeclaredTypeOfSymbol(checker.getAliasedSymbol(symbol))
        .getProperties()
        .filter(({ declarations }) => !declarations[0].getSourceFile().fileName.includes("@pulumi"))
        .map((member) => ({
          name: `${symbol.name}.${member.name}`,
          doc: ts.displayPartsToString(member.getDocumentationComment(checker)),
        })),
    );
  expect(members.length).toBeGreaterThan(100);
  const isOutput = (name) => /^Ttys(Entry|File|Fleet)\./.test(name);
  expect(
    members.filter(({ name, doc }) => !(isOutput(name) ? /\w/ : /Default|Required|new line needs/).test(doc)),
  ).toEqual([]);
});

needing("openssh")("shell snippets", () => {
  test.each(snippets("sh"))("run: $code", async ({ code }) => {
    const [gw1, gw2, cwd] = [await openssh(), await openssh({ dialect: "openbsd" }), scratch()];
    aliasHosts(join(cwd, ".ssh"), { gw1, gw2 }, { gw1: "User admin" });
    put(cwd, "ttys", sampleTtys("freebsd"));
    put(cwd, "gettytab", "Pc:ht:\n3wire:nc:\n");
    put(cwd, "inventory.yaml", "hosts:\n  gw1: { ttys: { ttyv0: { status: on } } }\n");
    symlinkSync(CLI, join(cwd, "bsd-ttys"));
    const { status, output } = await run("sh", ["-ec", code], {
      cwd,
      env: { HOME: cwd, PATH: `${cwd}:${process.env.PATH}` },
    });
    expect(status, output).toBe(0);
  });

  test("a backup is restored by hand as the manual says", async () => {
    const [host, home] = [await openssh(), scratch()];
    const original = host.read();
    await apply(host.target, { ttyv3: { status: "off" } });
    await host.events();
    const config = join(aliasHosts(home, { gw1: host }), "config");
    await succeed(run("ssh", ["-F", config, "-o", "BatchMode=yes", "gw1", snippets("sh host")[0].code]));
    expect([host.read(), await host.events()]).toEqual([original, ["HUP", "started ttyv3: /usr/libexec/getty Pc"]]);
  });
});
