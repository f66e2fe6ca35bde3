const { TtysFleet } = require("pulumi-bsd-ttys");

new TtysFleet("ttys", { inventory: "inventory.yaml" });
