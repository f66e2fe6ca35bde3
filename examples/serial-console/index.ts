import * as pulumi from "@pulumi/pulumi";
import { TtysEntry } from "pulumi-bsd-ttys";

const serial = new TtysEntry("serial", {
  connection: { host: new pulumi.Config().require("host") },
  name: "ttyu0",
  command: "/usr/libexec/getty 3wire.115200",
  type: "vt100",
  status: "on",
  secure: false,
  comment: "serial console",
  verify: true,
});

export const line: pulumi.Output<string> = serial.line;
