import type { Algorithms, ServerHostKeyAlgorithm } from "ssh2";
import { noCommonAlgorithm } from "../errors";
import type { SshConfig } from "../ssh-config";

const HOST_KEY_ALGORITHMS: readonly ServerHostKeyAlgorithm[] = [
  "ssh-ed25519",
  "ecdsa-sha2-nistp256",
  "ecdsa-sha2-nistp384",
  "ecdsa-sha2-nistp521",
  "rsa-sha2-512",
  "rsa-sha2-256",
  "ssh-rsa",
];

/** The type of key that a signature algorithm belongs to. */
export const keyTypeOf = (algorithm: string): string => algorithm.replace(/^rsa-sha2-\d+$/, "ssh-rsa");

/** Those that ssh's configuration allows, where it says, and else ssh2's own. `preferredTypes` are of host keys. */
export function algorithmsFor(config: SshConfig, preferredTypes: readonly string[]): Algorithms {
  const allowed = config.changedList("hostkeyalgorithms");
  const isPreferred = (algorithm: string): number => Number(preferredTypes.includes(keyTypeOf(algorithm)));
  const serverHostKey = HOST_KEY_ALGORITHMS.filter((algorithm) => allowed?.includes(algorithm) ?? true).sort(
    (a, b) => isPreferred(b) - isPreferred(a),
  );
  // ssh2 would take an empty list for its default.
  if (serverHostKey.length === 0) throw noCommonAlgorithm("ssh2 has none of the HostKeyAlgorithms");
  const only = (keyword: string): Record<"remove" | "append", RegExp[]> | undefined => {
    const names = config.changedList(keyword)?.map((name) => name.replace(/[^\w-]/g, "\\$&"));
    if (!names) return undefined;
    // Given patterns, ssh2 passes over what it does not have. Given names, it throws. Its types know only names.
    const listed = `(${names.join("|")})$`;
    return { remove: [new RegExp(`^(?!${listed})`)], append: [new RegExp(`^${listed}`)] };
  };
  const lists: object = { kex: only("kexalgorithms"), cipher: only("ciphers"), hmac: only("macs") };
  return { serverHostKey, ...lists };
}
