const pulumi = require("@pulumi/pulumi");
const { TtysFleet } = require("pulumi-bsd-ttys");

const config = new pulumi.Config();
const groups = config.get("groups");

exports.hosts = new TtysFleet("ttys", {
  inventory: config.require("inventory"),
  // Either "a,b" or a list, which Pulumi passes as JSON.
  groups: groups?.startsWith("[") ? config.requireObject("groups") : groups?.split(",").map((group) => group.trim()),
}).hosts;
