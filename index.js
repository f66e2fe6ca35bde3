const pulumi = require("@pulumi/pulumi");
const { TtysFleet } = require("pulumi-bsd-ttys");

const config = new pulumi.Config();

exports.hosts = new TtysFleet("ttys", {
  inventory: config.require("inventory"),
  groups: config.get("groups")?.match(/[^\s,"[\]]+/g) ?? undefined,
}).hosts;
