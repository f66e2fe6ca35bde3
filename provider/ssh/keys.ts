import { createPrivateKey } from "node:crypto";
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
const PKCS8 = "a PKCS#8 key";
const NO_PASSPHRASE = "is encrypted: load it into the agent, or set BSD_TTYS_PRIVATE_KEY_PASSWORD";

/** Opening an encrypted key is slow by design, and a fleet would otherwise do it once for each host. */
const opened = new Map<string, Opened>();

function openSshBytes(text: string): Buffer | undefined {
  const bytes = Buffer.from(text.replace(/-----.*-----/g, ""), "base64");
  return bytes.toString("latin1", 0, MAGIC.length) === MAGIC ? bytes : undefined;
}

/** The public key in a `.pub` file, or in the part of an OpenSSH private key that is never encrypted. */
export function publicKeyIn(text: string): Buffer | undefined {
  const listed = /^\S+ (AAAA\S+)/.exec(text)?.[1];
  if (listed) return Buffer.from(listed, "base64");
  const bytes = openSshBytes(text);
  if (!bytes) return undefined;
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
  if (text.includes("BEGIN ENCRYPTED PRIVATE KEY")) return openEncryptedPkcs8(text, passphrases);
  if (text.includes("BEGIN PRIVATE KEY")) return { onlySsh: PKCS8 };
  const [bytes, blob] = [openSshBytes(text), publicKeyIn(text)];
  const cipher = bytes && stringsIn(bytes, MAGIC.length, 1)[0]?.toString();
  const leftToSsh = (onlySsh: string): Opened => (cipher === "none" ? { onlySsh } : unchecked(onlySsh, passphrases));
  if (blob && typeOfKey(blob).startsWith("sk-")) return leftToSsh("a security key");

  let failure = "";
  for (const passphrase of passphrases.length > 0 ? passphrases : [undefined]) {
    const key = utils.parseKey(text, passphrase);
    if (!(key instanceof Error))
      return key.isPrivateKey() ? { key, passphrase } : { problem: "is a public key: give the private one" };
    failure = key.message;
  }
  if (/passphrase/i.test(failure)) return locked(passphrases);
  return blob
    ? leftToSsh("a key in a form that ssh2 does not know")
    : { problem: "is not a private key that can be read" };
}

/** ssh passes over a key that it cannot decrypt without a word, so the passphrase is tried here. */
function openEncryptedPkcs8(key: string, passphrases: readonly string[]): Opened {
  for (const passphrase of passphrases) {
    try {
      createPrivateKey({ key, passphrase });
      return { onlySsh: PKCS8, passphrase };
    } catch (error) {
      // An old cipher, which ssh's library may still have.
      if ((error as NodeJS.ErrnoException).code === "ERR_OSSL_EVP_UNSUPPORTED") return unchecked(PKCS8, passphrases);
    }
  }
  return locked(passphrases);
}

/** An encrypted key that none of the passphrases opens. */
function locked(passphrases: readonly string[]): Opened {
  if (passphrases.length > 0) return { problem: "is encrypted, and the passphrase is wrong" };
  // Apple's ssh can have the passphrase from the keychain.
  return { problem: NO_PASSPHRASE, ...(process.platform === "darwin" && { onlySsh: "an encrypted key" }) };
}

/** An encrypted key that only ssh can try to open. */
function unchecked(onlySsh: string, passphrases: readonly string[]): Opened {
  return { onlySsh, problem: passphrases.length > 0 ? "is encrypted, and the passphrase may be wrong" : NO_PASSPHRASE };
}
