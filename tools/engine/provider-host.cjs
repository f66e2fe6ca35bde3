// A stand-in for `pulumi-resource-pulumi-nodejs`: it starts the dynamic provider host of the project's own SDK.
const { createRequire } = require("node:module");
const { join } = require("node:path");

createRequire(join(process.cwd(), "index.js"))("@pulumi/pulumi/cmd/dynamic-provider");
