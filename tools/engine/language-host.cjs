// A stand-in for `pulumi-language-nodejs`, which the Go module of the CLI does not include.
// It runs programs through the SDK's own runner, which is enough for up, preview, refresh and destroy.
const { spawn } = require("node:child_process");
const { createRequire } = require("node:module");
const { join } = require("node:path");

/** The exit status by which the runner says that it has already reported its error. */
const REPORTED = 32;

const fromProject = createRequire(join(process.cwd(), "index.js"));
const fromSdk = createRequire(fromProject.resolve("@pulumi/pulumi"));
const grpc = fromSdk("@grpc/grpc-js");
const messages = fromSdk("./proto/language_pb");
const engine = process.argv.at(-1) ?? "";

/** @typedef {(error: null, response: unknown) => void} Reply */

/**
 * @param {{ request: Record<string, Function> }} call
 * @param {Reply} reply
 */
function run({ request }, reply) {
  /** @param {string} field */
  const get = (field) => request[`get${field}`]?.();
  const info = get("Info");
  const options = info.getOptions()?.toJavaScript() ?? {};
  const flags = {
    monitor: get("MonitorAddress"),
    engine,
    organization: get("Organization"),
    project: get("Project"),
    "root-directory": info.getRootDirectory(),
    stack: get("Stack"),
    pwd: get("Pwd"),
    parallel: get("Parallel"),
  };
  const args = [
    ...(options.nodeargs?.split(" ") ?? []),
    fromSdk.resolve("./cmd/run"),
    ...Object.entries(flags).flatMap(([name, value]) => (value ? [`--${name}`, String(value)] : [])),
    ...(get("Dryrun") ? ["--dry-run"] : []),
    info.getEntryPoint() || ".",
  ];
  const env = {
    ...process.env,
    PULUMI_CONFIG: JSON.stringify(Object.fromEntries(get("ConfigMap").toArray())),
    PULUMI_CONFIG_SECRET_KEYS: JSON.stringify(get("ConfigsecretkeysList")),
    ...(options.typescript === false ? {} : { PULUMI_NODEJS_TYPESCRIPT: "true" }),
  };
  spawn(process.execPath, args, { env, stdio: ["ignore", "inherit", "inherit"] }).on("exit", (status) => {
    const response = new messages.RunResponse();
    if (status === REPORTED) response.setBail(true);
    else if (status !== 0) response.setError(`the program exited with status ${status}`);
    reply(null, response);
  });
}

/** @type {(response: unknown) => (call: unknown, reply: Reply) => void} */
const always = (response) => (_call, reply) => reply(null, response);

const server = new grpc.Server();
server.addService(fromSdk("./proto/language_grpc_pb").LanguageRuntimeService, {
  run,
  getRequiredPlugins: always(new messages.GetRequiredPluginsResponse()),
  getPluginInfo: always(new (fromSdk("./proto/plugin_pb").PluginInfo)()),
});
server.bindAsync(
  "127.0.0.1:0",
  grpc.ServerCredentials.createInsecure(),
  (/** @type {Error | null} */ error, /** @type {number} */ port) => {
    if (error) throw error;
    console.log(port);
  },
);
