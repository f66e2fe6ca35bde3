/** The public surface of `pulumi-bsd-ttys`. The format library alone is `pulumi-bsd-ttys/format`. */
export * from "./format";
export type { Inventory, InventoryHost, InventoryLayer } from "./inventory/schema";
export type { Connection, Declaration, Hop, Unmanaged } from "./plan/declaration";
export type { GuardCode } from "./plan/findings";
export type { ConnectionArgs, TargetArgs } from "./resources/base";
export { TtysEntry, type TtysEntryArgs } from "./resources/entry";
export { TtysFile, type TtysFileArgs } from "./resources/file";
export { TtysFleet, type TtysFleetArgs, type TtysFleetOptions } from "./resources/fleet";
