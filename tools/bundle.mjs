// Makes the JavaScript of dist. Loading hundreds of small files took a third of a command's time.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { build, transform } from "esbuild";

/** The package's `exports` and `bin`. */
const ENTRIES = ["index", "format/index", "resources/provider", "cli/main"];
/** What tests load in processes of their own. */
const TESTED = ["host/hosts", "resources/internals/engine", "resources/internals/run", "resources/internals/stub"];
/** The program's own SDK must be used. ssh2 faces the network, so users must be able to update it without us. */
const EXTERNAL = ["@pulumi/pulumi", "ssh2"];
/** @type {import("esbuild").CommonOptions} */
const NODE = { platform: "node", target: "node20.12", logLevel: "warning" };
/**
 * Hides our package.json from the entries. By its `type`, one with no exports would count as CommonJS, and all that it
 * imports would be wrapped in functions and parsed twice.
 * @type {import("esbuild").Plugin}
 */
const AS_MODULES = {
  name: "as-modules",
  setup: ({ onResolve }) =>
    onResolve({ filter: /\.ts$/ }, ({ path, kind }) => (kind === "entry-point" ? { path: resolve(path) } : undefined)),
};

/**
 * The name, version and licence of each package that these files belong to.
 * @param {string[]} files
 */
function noticesFor(files) {
  const folders = new Set(files.flatMap((file) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? []));
  const notices = [...folders].map((folder) => {
    const { name, version } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
    const licence = readdirSync(folder).find((file) => /^licen[cs]e/i.test(file));
    if (!licence) throw new Error(`${name} has no licence file, so it cannot be bundled.`);
    return `${name} ${version}\n\n${readFileSync(join(folder, licence), "utf8").trim()}\n`;
  });
  return ["The files in this folder include code from these packages.\n", ...notices.sort()].join("\n---\n\n");
}

/**
 * esbuild renames a class that refers to itself, and Node would print a `TtysError` under that name. Its `keepNames`
 * would slow down the making of every closure.
 * @param {string} code
 */
const withClassNames = (code) =>
  code.replace(
    /^var (\w+) = class _\1\b.*\{$/gm,
    '$& static { Object.defineProperty(this, "name", { value: "$1" }); }',
  );

export async function bundle() {
  // Splitting keeps one copy of each module, so that all entries share their classes and state. esbuild splits only ES
  // modules, so each file is made CommonJS afterwards.
  const { outputFiles, metafile } = await build({
    ...NODE,
    entryPoints: [...ENTRIES, ...TESTED].map((entry) => `provider/${entry}.ts`),
    external: EXTERNAL,
    plugins: [AS_MODULES],
    bundle: true,
    splitting: true,
    format: "esm",
    outdir: "dist",
    chunkNames: "chunks/[name]-[hash]",
    metafile: true,
    write: false,
  });
  for (const { path, text } of outputFiles) {
    // A real `import()` would start Node's loader of ES modules, which costs more than it loads.
    const { code } = await transform(withClassNames(text), {
      ...NODE,
      format: "cjs",
      supported: { "dynamic-import": false },
    });
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, code);
  }
  writeFileSync("dist/THIRD-PARTY-LICENSES", noticesFor(Object.keys(metafile.inputs)));
}
