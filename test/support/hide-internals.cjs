// Loads copies of the package, each of which sees an SDK that lacks one thing. The SDK itself keeps them all.
const Module = require("node:module");
const { dirname } = require("node:path");

// Loaded first, so that only the package asks for anything later.
require("@pulumi/pulumi");
const DIST = dirname(require.resolve("pulumi-bsd-ttys"));

/** `value`, without what is at the end of `path`. A function is looked through to its result. */
function without(value, [key, ...rest], views) {
  if (Object(value) !== value) return value;
  const view = new Proxy(typeof value === "function" ? () => {} : {}, {
    get: (_, name) => (name !== key ? value[name] : rest.length > 0 ? without(value[name], rest, views) : undefined),
    apply: (_, self, args) => without(value.apply(self, args), [key, ...rest], views),
    has: (_, name) => name in value,
    ownKeys: () => Object.getOwnPropertyNames(value),
    getOwnPropertyDescriptor: (_, name) => ({ configurable: true, enumerable: true, get: () => view[name] }),
  });
  // The package tells one run from another by the identity of such objects.
  return views.get(value) ?? views.set(value, view).get(value);
}

/** `lost` is a module, or a module and a path in it, as in `runtime/state#getStore.settings`. */
module.exports = function loadWithout(lost) {
  const [module, path] = lost.split("#");
  const [load, views] = [Module._load, new Map()];
  for (const file of Object.keys(require.cache)) if (file.startsWith(DIST)) delete require.cache[file];
  Module._load = (request, parent, ...rest) => {
    const loaded = load(request, parent, ...rest);
    if (!request.endsWith(module)) return loaded;
    if (!path) throw new Error(`Cannot find module '${request}'`);
    return without(loaded, path.split("."), views);
  };
  try {
    return require("pulumi-bsd-ttys");
  } finally {
    Module._load = load;
  }
};
