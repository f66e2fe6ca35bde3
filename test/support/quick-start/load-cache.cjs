// Keeps where each `require` led and what V8 compiled, for the next process with the same entry point.
// Node 20 has no such cache. It covers only the build and the installed packages, which stay as they are during a run.
const { existsSync, readFileSync, renameSync, writeFileSync } = require("node:fs");
const Module = require("node:module");
const { basename, join, resolve } = require("node:path");
const { deserialize, serialize } = require("node:v8");
const { Script } = require("node:vm");

const FIXED = ["dist", "node_modules"].map((name) => `${resolve(__dirname, "../../..", name)}/`);
const isFixed = (path) => FIXED.some((folder) => path?.startsWith(folder));

/** The engine kills its plugins, so the end of the process cannot be waited for. */
const SAVE_AFTER_MS = 1000;

module.exports = function useLoadCache(folder) {
  if (Module.enableCompileCache) return void Module.enableCompileCache(folder);

  const file = join(folder, `${process.version}-${basename(process.argv[1] ?? "")}`);
  const { paths, code } = existsSync(file) ? deserialize(readFileSync(file)) : { paths: new Map(), code: new Map() };
  const compiled = new Map();
  let timer;

  function save() {
    // A process can outlive the run, and so the folder.
    if (!timer || !existsSync(folder)) return;
    timer = undefined;
    // Taken this late, it includes the functions that have been called since.
    for (const [filename, script] of compiled) code.set(filename, script.createCachedData());
    writeFileSync(`${file}.${process.pid}`, serialize({ paths, code }));
    renameSync(`${file}.${process.pid}`, file);
  }
  process.on("exit", save);

  const { _resolveFilename } = Module;
  Module._resolveFilename = function (request, parent, isMain, options) {
    if (options || !isFixed(parent?.filename)) return _resolveFilename.call(this, request, parent, isMain, options);
    const key = `${parent.path}\0${request}`;
    if (!paths.has(key)) paths.set(key, _resolveFilename.call(this, request, parent, isMain));
    return paths.get(key);
  };

  const { _compile } = Module.prototype;
  Module.prototype._compile = function (source, filename, ...rest) {
    // Only what Node compiles itself can use `import()`.
    if (!isFixed(filename) || /^(?!\s*\/?\*).*\bimport\(/m.test(source.includes("import(") ? source : ""))
      return _compile.call(this, source, filename, ...rest);
    const cachedData = code.get(filename);
    const script = new Script(Module.wrap(source.replace(/^#!/, "//")), { filename, cachedData });
    if (!cachedData) {
      compiled.set(filename, script);
      timer ??= setTimeout(save, SAVE_AFTER_MS).unref();
    }
    Object.defineProperty(this, "body", { value: script.runInThisContext(), configurable: true });
    // Node still supplies `require` and the module's other arguments.
    return _compile.call(this, "return module.body.apply(this, arguments)", filename, ...rest);
  };
};
