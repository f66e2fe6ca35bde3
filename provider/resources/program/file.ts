import type * as pulumi from "@pulumi/pulumi";
import type { Declaration, Unmanaged } from "../../declaration/declaration";
import type { Fields } from "../../format/ttys/fields";
import { type Inputs, type TargetArgs, TtysResource } from "./base";

/** The inputs of a `TtysFile`. */
export interface TtysFileArgs extends TargetArgs {
  /**
   * Line name or shell-style pattern to fields. Field by field, a name beats a pattern, and a later pattern an earlier
   * one. Required, and may be empty.
   */
  entries: pulumi.Input<Record<string, pulumi.Input<Inputs<Declaration>>>>;
  /** What becomes of lines that are on and that nothing declares. `console` is never touched. Default: `keep`. */
  unmanaged?: pulumi.Input<Unmanaged | undefined>;
}

/** Several lines of one ttys file, changed in one write and one reload. Each behaves as a `TtysEntry` does. */
export class TtysFile extends TtysResource {
  /** Each declared or matched line as it stands on the host, without its line end. Absent lines are left out. */
  declare readonly lines: pulumi.Output<Record<string, string>>;
  /** The fields of those lines, declared or not: `status`, `secure`, and any other that is set. */
  declare readonly entries: pulumi.Output<Record<string, Fields>>;

  /** With the `import` option, whatever its value, the lines must exist and match, and nothing is written. */
  constructor(name: string, args: TtysFileArgs, opts?: pulumi.CustomResourceOptions) {
    super("file", name, args, ["lines", "entries"], opts);
  }
}
