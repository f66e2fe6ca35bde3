import * as pulumi from "@pulumi/pulumi";
import { hideCallStack } from "./call-stack";

/**
 * `pulumi.dynamic.Resource` without its constructor, which does nothing but name the type and serialize the provider.
 *
 * Pulumi stores that serialized code in state twice for each resource, and later runs the stored copy. From the
 * serializer it would be kilobytes long, change with the SDK, and cost every run the loading of a compiler.
 */
class Unserialized extends pulumi.CustomResource {}
Object.setPrototypeOf(Unserialized.prototype, pulumi.dynamic.Resource.prototype);

const DynamicResource: new (
  type: string,
  name: string,
  props: pulumi.Inputs,
  opts: pulumi.CustomResourceOptions,
) => pulumi.dynamic.Resource = Unserialized;

export const typeOf = (className: string): string => `pulumi-nodejs:dynamic/bsd-ttys:${className}`;

/** A dynamic resource whose provider is one fixed line of source text. */
export abstract class StubbedResource extends DynamicResource {
  protected constructor(
    type: string,
    provider: string,
    name: string,
    props: pulumi.Inputs,
    opts: pulumi.CustomResourceOptions,
  ) {
    const restore = hideCallStack();
    try {
      super(typeOf(type), name, { ...props, __provider: `exports.handler=()=>${provider}` }, opts);
    } finally {
      restore();
    }
  }
}
