// Pulumi's SDK loads a compiler, npm's tree walker and a tracer at every start. This loads each when it is first used.
const Module = require("node:module");

const DEFERRED = [
  ["runtime/closure/parseFunction.js", /typescript-shim$/],
  ["runtime/closure/codePaths.js", /^@npmcli\/arborist$/],
  ["cmd/run/tracing.js", /^@opentelemetry\/(?!api$)/],
].map(([importer, requests]) => ({ importer: `/@pulumi/pulumi/${importer}`, requests }));

const { require: load } = Module.prototype;

Module.prototype.require = function (request) {
  if (!DEFERRED.some(({ importer, requests }) => this.filename?.endsWith(importer) && requests.test(request)))
    return load.call(this, request);
  // Without `__esModule`, TypeScript's `import *` would copy every member at once.
  return new Proxy({}, { get: (_, name) => name === "__esModule" || load.call(this, request)[name] });
};
