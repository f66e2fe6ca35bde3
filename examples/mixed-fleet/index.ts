import type * as pulumi from "@pulumi/pulumi";
import { TtysFleet } from "pulumi-bsd-ttys";

export const hosts: pulumi.Output<string[]> = new TtysFleet("ttys", { inventory: "inventory.yaml" }).hosts;
