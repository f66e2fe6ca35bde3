import type * as pulumi from "@pulumi/pulumi";
import type { Capabilities, DeclaredValue } from "../../format/gettytab/capabilities";
import { type TargetArgs, TtysResource } from "./base";

/** The inputs of a `GettyClass`. A capability that is not declared is not touched. */
export interface GettyClassArgs extends TargetArgs {
  /** The class's name, as a line gives it to getty. Required. */
  name: pulumi.Input<string>;
  /** Text is `al=guest`, a number `sp#9600`, `true` is `ht` and `false` is `ht@`. `""` removes one, and `{ raw }` is written as it stands. Default: none. */
  capabilities?: pulumi.Input<Record<string, pulumi.Input<DeclaredValue>> | undefined>;
  /** `true`: the file must have no such class, and no capability may be given. Default: false. */
  absent?: pulumi.Input<boolean | undefined>;
  /** `true`: of several classes with this name, keep the first, which is the one that getty finds. Default: false. */
  unique?: pulumi.Input<boolean | undefined>;
}

/**
 * One entry of /etc/gettytab. Creating it adopts a class of that name, and deleting it gives the class back as it was.
 *
 * Make it before the lines that use it: they then wait for it, and it is removed after them.
 */
export class GettyClass extends TtysResource {
  /** The class's name. */
  declare readonly name: pulumi.Output<string>;
  /** The whole entry as it stands on the host; `""` if there is none. */
  declare readonly text: pulumi.Output<string>;
  /** The entry's own capabilities, declared or not, without those that it inherits. */
  declare readonly capabilities: pulumi.Output<Capabilities>;

  /** With the `import` option, whatever its value, the class must exist and match, and nothing is written. */
  constructor(name: string, args: GettyClassArgs, opts?: pulumi.CustomResourceOptions) {
    super("class", name, args, ["name", "text", "capabilities"], opts);
  }
}
