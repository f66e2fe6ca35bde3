/**
 * The entry point `pulumi-bsd-ttys/provider`. Users' stacks hold a stub that names `v1.entry` or `v1.file`,
 * so those names must exist in every later release.
 */
import type { dynamic } from "@pulumi/pulumi";
import { Hosts } from "../host/hosts";
import { Lifecycle } from "./plugin/lifecycle";

/** Long enough for the connections of a refresh to serve the update that follows it. */
const IDLE_MS = 15_000;

const hosts = new Hosts(IDLE_MS);

/** The providers behind `TtysEntry` and `TtysFile`. Programs have no use for them. */
export const v1: Readonly<Record<"entry" | "file", dynamic.ResourceProvider>> = {
  entry: new Lifecycle("entry", hosts),
  file: new Lifecycle("file", hosts),
};
