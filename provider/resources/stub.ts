import * as pulumi from "@pulumi/pulumi";

const PLACEHOLDER = {} as pulumi.dynamic.ResourceProvider;

/**
 * A dynamic resource whose provider is the given source text.
 *
 * Pulumi stores a provider's serialized code in state twice for each resource, and later runs that stored copy.
 * Left to the serializer, the text would be kilobytes long and change with the SDK. So an empty object is
 * serialized, and one fixed line takes its place.
 */
export abstract class StubbedResource extends pulumi.dynamic.Resource {
  protected constructor(
    type: string,
    provider: string,
    name: string,
    props: pulumi.Inputs,
    opts: pulumi.CustomResourceOptions,
  ) {
    const own = { ...props };
    // Children inherit transformations, and must keep their own providers.
    const useStub: pulumi.ResourceTransformation = (args) =>
      args.props === own
        ? { props: { ...own, __provider: `exports.handler=()=>${provider}` }, opts: args.opts }
        : undefined;
    const options = { ...opts, transformations: [useStub, ...(opts.transformations ?? [])] };

    // The SDK stores the call stack of each resource in state, which it reads off an Error with no message.
    // Ours would be paths into this package, and a third of the resource's size.
    const { prepareStackTrace } = Error;
    Error.prepareStackTrace = (error, frames) =>
      error.message === "" ? "" : (prepareStackTrace?.(error, frames) ?? [error, ...frames].join("\n    at "));
    try {
      super(PLACEHOLDER, name, own, options, "bsd-ttys", type);
    } finally {
      Error.prepareStackTrace = prepareStackTrace;
    }
  }
}
