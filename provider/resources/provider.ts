/**
 * The entry point `pulumi-bsd-ttys/provider`. Users' stacks hold a stub that names `v1.entry`, `v1.file` or `v1.class`,
 * so those names must exist in every later release.
 */
import type { dynamic } from "@pulumi/pulumi";
import { Hosts } from "../host/hosts";
import { Lifecycle } from "./plugin/lifecycle";
import { Refresh } from "./plugin/refresh";

/** Long enough for the connections of a refresh to serve the update that follows it. */
const IDLE_MS = 15_000;

const hosts = new Hosts(IDLE_MS);
const refresh = new Refresh(hosts);

/** The providers behind `TtysEntry`, `TtysFile` and `GettyClass`. Programs have no use for them. */
export const v1: Readonly<Record<"entry" | "file" | "class", dynamic.ResourceProvider>> = {
  entry: new Lifecycle("entry", hosts, refresh),
  file: new Lifecycle("file", hosts, refresh),
  class: new Lifecycle("class", hosts, refresh),
};
