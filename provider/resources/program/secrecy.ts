import * as pulumi from "@pulumi/pulumi";
import { CREDENTIALS } from "../../declaration/connection";
import { isPattern } from "../../format/ttys/patterns";
import { CLASS_NAMES, DERIVED_OUTPUTS, type Kind, type Properties } from "../inputs";
import { typeOf } from "../internals/stub";
import { holdsSecret } from "../internals/wire";
import { isDeferred, isPlain } from "./known";

/**
 * The engine keeps a secret field secret by its key, and a pattern's lines come back under other keys.
 * As one Output, the whole map is a secret if any part is.
 */
export function withPatternsSealed(entries: unknown): unknown {
  return isPlain(entries) && !Object.keys(entries).some(isPattern) ? entries : pulumi.output(entries);
}

/** The engine makes an output secret if the input of that name is, and a dynamic provider has no other way to ask. */
export function secrecyMarkers(kind: Kind, declared: Properties): pulumi.Inputs {
  const marker = isDeferred(declared)
    ? pulumi.isSecret(pulumi.output(declared)).then((secret) => (secret ? pulumi.secret(true) : undefined))
    : undefined;
  return Object.fromEntries(DERIVED_OUTPUTS[kind].map((output) => [output, marker]));
}

/** Does both again for a secret or a credential that a transform has added. It must run after all others. */
export const keepSecrets: pulumi.ResourceTransform = async ({ type, props, opts }) => {
  const kind = (Object.keys(CLASS_NAMES) as Kind[]).find((each) => typeOf(CLASS_NAMES[each]) === type);
  if (!kind) return undefined;
  const { connection, __coming, ...declared } = props;
  const isSecret = async (value: unknown): Promise<boolean> =>
    isDeferred(value) ? pulumi.isSecret(pulumi.output(value)) : holdsSecret(value);
  const hidesLines =
    props.__saved === undefined && (await Promise.all(Object.values(declared).map(isSecret))).includes(true);
  const hidesConnection = holdsCredential(connection);
  if (!hidesLines && !hidesConnection) return undefined;
  const markers = Object.fromEntries(DERIVED_OUTPUTS[kind].map((output) => [output, pulumi.secret(true)]));
  const hidden = {
    ...(hidesLines && { ...markers, ...(kind === "file" && { entries: pulumi.secret(props.entries) }) }),
    ...(hidesConnection && { connection: pulumi.secret(connection) }),
  };
  return { props: { ...props, ...hidden }, opts };
};

export function holdsCredential(connection: unknown): boolean {
  return (
    isPlain(connection) &&
    [connection, connection.proxy].some((hop) => isPlain(hop) && CREDENTIALS.some((key) => hop[key]))
  );
}
