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
    super(
      PLACEHOLDER,
      name,
      own,
      { ...opts, transformations: [useStub, ...(opts.transformations ?? [])] },
      "bsd-ttys",
      type,
    );
  }
}
