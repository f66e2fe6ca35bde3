import { TtysFleet } from "pulumi-bsd-ttys";

new TtysFleet("ttys", { inventory: "inventory.yaml" });
