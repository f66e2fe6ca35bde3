import { existsSync, readdirSync, readFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { dependencies, peerDependencies } from "../../package.json";
import { CHECKOUT, run, succeed } from "../../tools/run";

const DIST = join(CHECKOUT, "dist");
const read = (...path) => readFileSync(join(...path), "utf8");
const scripts = () =>
  readdirSync(DIST, { recursive: true })
    .filter((name) => name.endsWith(".js"))
    .map((name) => read(DIST, name));
const packagesIn = (text, pattern) =>
  [...text.matchAll(pattern)]
    .map(([, name]) => name)
    .filter((name) => !name.startsWith(".") && !isBuiltin(name))
    .map((name) => /^(@[^/]+\/)?[^/]+/.exec(name)[0]);
const printed = async (code, ...flags) =>
  JSON.parse((await succeed(run(process.execPath, [...flags, "-e", code], { cwd: CHECKOUT }))).stdout);

test("the entries share their classes, which keep their names, for an ES module too", async () => {
  const code = `import * as main from "pulumi-bsd-ttys";
    import * as format from "pulumi-bsd-ttys/format";
    import { v1 } from "pulumi-bsd-ttys/provider";
    const classes = Object.entries(main).filter(([name]) => /^[A-Z][a-z]/.test(name));
    console.log(JSON.stringify({
      shared: ["TtysError", "TtysDocument", "GettytabDocument"].map((name) => name in main && main[name] === format[name]),
      renamed: classes.filter(([name, value]) => value.name !== name).map(([name]) => name),
      thrown: await v1.entry.create({}).catch((error) => error instanceof format.TtysError),
    }));`;
  expect(await printed(code, "--input-type=module")).toEqual({ shared: [true, true, true], renamed: [], thrown: true });
});

test.each([
  ["pulumi-bsd-ttys", { ssh2: false, yaml: true }],
  ["pulumi-bsd-ttys/provider", { ssh2: true, yaml: false }],
  ["pulumi-bsd-ttys/format", { ssh2: false, yaml: false }],
])("%s loads %j", async (entry, expected) => {
  const files = await printed(`require("${entry}"); console.log(JSON.stringify(Object.keys(require.cache)))`);
  expect({
    ssh2: files.some((file) => file.includes("node_modules/ssh2/")),
    yaml: files.some((file) => file.startsWith(DIST) && read(file).includes("node_modules/yaml/")),
  }).toEqual(expected);
});

test("the code and the public types need the packages that users get, and no other", () => {
  const needed = scripts().flatMap((text) => packagesIn(text, /require\)?\("([^"]+)"\)/g));
  const declarations = new Set(
    ["index.d.ts", "format/index.d.ts", "resources/provider.d.ts"].map((name) => join(DIST, name)),
  );
  for (const file of declarations) {
    const text = read(file);
    const imports = /(?:from |import\()"([^"]+)"/g;
    needed.push(...packagesIn(text, imports));
    for (const [, name] of text.matchAll(imports))
      if (name.startsWith("."))
        declarations.add([".d.ts", "/index.d.ts"].map((end) => join(dirname(file), name + end)).find(existsSync));
  }
  // The stub, which is only text here, requires the package itself.
  expect(new Set(needed)).toEqual(
    new Set(["pulumi-bsd-ttys", ...Object.keys({ ...dependencies, ...peerDependencies })]),
  );
});

test.each(["diff", "fastest-levenshtein", "yaml", "zod"])("the version and licence of %s go with its code", (name) => {
  const folder = join(CHECKOUT, "node_modules", name);
  const licence = readdirSync(folder).find((file) => file.startsWith("LICENSE"));
  const { version } = JSON.parse(read(folder, "package.json"));
  expect(read(DIST, "THIRD-PARTY-LICENSES")).toContain(`${name} ${version}\n\n${read(folder, licence).trim()}`);
});

test("zod's translations are left out, which takes `import * as z` and never `import { z }`", () => {
  const german = "tige Eingabe";
  expect(read(CHECKOUT, "node_modules/zod/v4/locales/de.js")).toContain(german);
  expect(scripts().filter((text) => text.includes(german))).toHaveLength(0);
});
