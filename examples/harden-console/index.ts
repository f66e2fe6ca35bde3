import * as pulumi from "@pulumi/pulumi";
import { TtysEntry } from "pulumi-bsd-ttys";

for (const host of new pulumi.Config().require("hosts").split(",")) {
  new TtysEntry(`${host}-console`, { connection: { host }, name: "console", secure: false });
}
