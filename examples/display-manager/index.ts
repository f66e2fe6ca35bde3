import * as command from "@pulumi/command";
import * as pulumi from "@pulumi/pulumi";
import { TtysEntry } from "pulumi-bsd-ttys";

const config = new pulumi.Config();

const connection: command.types.input.remote.ConnectionArgs = {
  host: config.require("host"),
  user: "root",
  hostKey: config.require("hostKey"),
};

const xdm = new command.remote.Command("xdm", {
  connection,
  create: "env ASSUME_ALWAYS_YES=yes pkg install xorg-minimal xdm",
  delete: "env ASSUME_ALWAYS_YES=yes pkg delete xdm",
});

new TtysEntry(
  "xdm",
  { connection, name: "ttyv8", command: "/usr/local/bin/xdm -nodaemon", type: "xterm", status: "on" },
  { dependsOn: xdm },
);
