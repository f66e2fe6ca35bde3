/** The public surface of `pulumi-bsd-ttys`. The format library alone is `pulumi-bsd-ttys/format`. */
import { Program } from "./resources/program/program";

export type { Connection, Hop } from "./declaration/connection";
export type { Capabilities, ClassDeclaration, Declaration, Unmanaged } from "./declaration/declaration";
export type { GuardCode } from "./declaration/guard-codes";
export * from "./format";
export type { Inventory, InventoryHost, InventoryLayer } from "./inventory/schema";
export type { ConnectionArgs, LocalConnectionArgs, TargetArgs } from "./resources/program/base";
export { TtysEntry, type TtysEntryArgs } from "./resources/program/entry";
export { TtysFile, type TtysFileArgs } from "./resources/program/file";
export { TtysFleet, type TtysFleetArgs, type TtysFleetOptions } from "./resources/program/fleet";
export { GettyClass, type GettyClassArgs } from "./resources/program/getty-class";

// A program whose last resource has been removed calls no constructor, and its preview still has lines to give back.
Program.current();
