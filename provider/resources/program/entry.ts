import type * as pulumi from "@pulumi/pulumi";
import type { Declaration } from "../../declaration/declaration";
import { FIELD_NAMES, type Status } from "../../format/ttys/fields";
import { type Inputs, type TargetArgs, TtysResource } from "./base";

/** The inputs of a `TtysEntry`. A field that is not declared is not touched. */
export interface TtysEntryArgs extends TargetArgs, Inputs<Declaration> {
  /** The line's first field, such as `ttyu0`. Required. */
  name: pulumi.Input<string>;
}

/**
 * One line of a ttys file. Creating it adopts a line of that name, and deleting it gives the line back as it was.
 *
 * The outputs tell how the line stands on the host, declared or not. With `absent`, the fields are undefined.
 */
export class TtysEntry extends TtysResource {
  /** The line's name. */
  declare readonly name: pulumi.Output<string>;
  /** The whole line, without its line end; `""` if there is none. */
  declare readonly line: pulumi.Output<string>;
  /** What init runs. */
  declare readonly command: pulumi.Output<string | undefined>;
  /** The terminal type. */
  declare readonly type: pulumi.Output<string | undefined>;
  /** Whether init runs the command. */
  declare readonly status: pulumi.Output<Status | undefined>;
  /** Whether root may log in here. */
  declare readonly secure: pulumi.Output<boolean | undefined>;
  /** Whether this is a dial-in line, by flag or by type. */
  declare readonly dialup: pulumi.Output<boolean | undefined>;
  /** Whether this is a network line, by flag or by type. */
  declare readonly network: pulumi.Output<boolean | undefined>;
  /** Whether modem control lines are ignored. */
  declare readonly local: pulumi.Output<boolean | undefined>;
  /** Whether hardware carrier is ignored. */
  declare readonly softcar: pulumi.Output<boolean | undefined>;
  /** Whether RTS/CTS flow control is used. */
  declare readonly rtscts: pulumi.Output<boolean | undefined>;
  /** Whether DTR/DCD flow control is used. */
  declare readonly mdmbuf: pulumi.Output<boolean | undefined>;
  /** Whether DTR/CTS flow control is used. */
  declare readonly dtrcts: pulumi.Output<boolean | undefined>;
  /** The window system's command; `""` if there is none. */
  declare readonly window: pulumi.Output<string | undefined>;
  /** The line's class; `""` if there is none. */
  declare readonly class: pulumi.Output<string | undefined>;
  /** The line's group; `""` if there is none. */
  declare readonly group: pulumi.Output<string | undefined>;
  /** The trailing comment; `""` if there is none. */
  declare readonly comment: pulumi.Output<string | undefined>;

  /** With the `import` option, whatever its value, the line must exist and match, and nothing is written. */
  constructor(name: string, args: TtysEntryArgs, opts?: pulumi.CustomResourceOptions) {
    super("entry", name, args, ["name", "line", ...FIELD_NAMES], opts);
  }
}
