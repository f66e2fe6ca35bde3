import { type ParsedKey, utils } from "ssh2";
import { stringsIn, typeOfKey } from "./agent";

/** What ssh2 makes of a key. */
export interface Opened {
  readonly key?: ParsedKey;
  /** The one that opened it. */
  readonly passphrase?: string;
  /** What it is, where ssh can use it and ssh2 cannot. */
  readonly onlySsh?: string;
  /** Why it cannot be used, with the remedy. */
  readonly problem?: string;
}

const MAGIC = "openssh-key-v1\0";

/** Opening an encrypted key is slow by design, and a fleet would otherwise do it once for each host. */
const opened = new Map<string, Opened>();

/** The public key in a `.pub` file, or in the part of an OpenSSH private key that is never encrypted. */
export function publicKeyIn(text: string): Buffer | undefined {
  const listed = /^\S+ (AAAA\S+)/.exec(text)?.[1];
  if (listed) return Buffer.from(listed, "base64");
  const bytes = Buffer.from(text.replace(/-----.*-----/g, ""), "base64");
  if (bytes.toString("latin1", 0, MAGIC.length) !== MAGIC) return undefined;
  // The cipher, the way to derive its key and the options of that come first, and then a count of the keys.
  const header = stringsIn(bytes, MAGIC.length, 3).reduce((length, each) => length + 4 + each.length, MAGIC.length);
  return stringsIn(bytes, header + 4, 1)[0];
}

export function openPublicKey(blob: Buffer): Opened {
  const type = typeOfKey(blob);
  if (type.includes("-cert-")) return { onlySsh: "a certificate" };
  if (type.startsWith("sk-")) return { onlySsh: "a security key" };
  const key = utils.parseKey(blob);
  return key instanceof Error ? { onlySsh: `a key of type ${type}` } : { key };
}

export function openPrivateKey(text: string, passphrases: readonly string[]): Opened {
  const cacheKey = JSON.stringify([text, passphrases]);
  const result = opened.get(cacheKey) ?? open(text, passphrases);
  opened.set(cacheKey, result);
  return result;
}

function open(text: string, passphrases: readonly string[]): Opened {
  if (/^\S+ AAAA/.test(text)) return { problem: "is a public key: give the private one, or load that into the agent" };
  if (/BEGIN (ENCRYPTED )?PRIVATE KEY/.test(text)) return { onlySsh: "a PKCS#8 key" };
  const blob = publicKeyIn(text);
  if (blob && typeOfKey(blob).startsWith("sk-")) return { onlySsh: "a security key" };

  let failure = "";
  for (const passphrase of passphrases.length > 0 ? passphrases : [undefined]) {
    const key = utils.parseKey(text, passphrase);
    if (!(key instanceof Error))
      return key.isPrivateKey() ? { key, passphrase } : { problem: "is a public key: give the private one" };
    failure = key.message;
  }
  if (!/passphrase/i.test(failure)) {
    return blob
      ? { onlySsh: "a key in a form that ssh2 does not know" }
      : { problem: "is not a private key that can be read" };
  }
  if (passphrases.length > 0) return { problem: "is encrypted, and the passphrase is wrong" };
  // Apple's ssh can have the passphrase from the keychain.
  const problem = "is encrypted: load it into the agent, or set BSD_TTYS_PRIVATE_KEY_PASSWORD";
  return process.platform === "darwin" ? { onlySsh: "an encrypted key", problem } : { problem };
}
