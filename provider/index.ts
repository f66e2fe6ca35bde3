/** The public surface of `pulumi-bsd-ttys`. The format library alone is `pulumi-bsd-ttys/format`. */

export type { Connection, Hop } from "./declaration/connection";
export type { Declaration, Unmanaged } from "./declaration/declaration";
export type { GuardCode } from "./declaration/guard-codes";
export * from "./format";
export type { Inventory, InventoryHost, InventoryLayer } from "./inventory/schema";
export type { ConnectionArgs, TargetArgs } from "./resources/program/base";
export { TtysEntry, type TtysEntryArgs } from "./resources/program/entry";
export { TtysFile, type TtysFileArgs } from "./resources/program/file";
export { TtysFleet, type TtysFleetArgs, type TtysFleetOptions } from "./resources/program/fleet";
