import { existsSync, readFileSync } from "node:fs";
import { type AnyAuthMethod, type ParsedKey, utils } from "ssh2";
import { type Endpoint, keyPathOf } from "./endpoint";

export interface Attempt {
  /** For messages: where the credential came from, never what it is. */
  readonly source: string;
  readonly method: AnyAuthMethod;
}

export interface Credentials {
  readonly attempts: readonly Attempt[];
  /** Why a key could not be used. These are told only if nothing else gets in. */
  readonly unusable: readonly string[];
}

/** Opening an encrypted key is slow by design, and a fleet would otherwise do it once for each host. */
const parsedKeys = new Map<string, ParsedKey | string>();

/** All ways in, best first. The environment is always tried too, as what is stored in state may be stale. */
export function credentialsFor(endpoint: Endpoint): Credentials {
  const { hop, user: username } = endpoint;
  const attempts: Attempt[] = [];
  const unusable: string[] = [];
  const passphrases = [hop.privateKeyPassword, process.env.BSD_TTYS_PRIVATE_KEY_PASSWORD].filter(isSet);

  const addKey = (source: string, text: string | undefined): void => {
    const key = text && parseKey(text, passphrases);
    if (typeof key === "object") attempts.push({ source, method: { type: "publickey", username, key } });
    else if (key) unusable.push(`${source} ${key}`);
  };
  const addKeyFile = (path: string): void => {
    try {
      addKey(path, readFileSync(path, "utf8"));
    } catch (error) {
      unusable.push(`${path} cannot be read (${(error as NodeJS.ErrnoException).code})`);
    }
  };

  const keyPath = keyPathOf(hop);
  const keyFiles = endpoint.keyFiles.filter((path) => path !== keyPath && existsSync(path));
  addKey("`privateKey`", hop.privateKey);
  if (keyPath) addKeyFile(keyPath);
  addKey("BSD_TTYS_PRIVATE_KEY", process.env.BSD_TTYS_PRIVATE_KEY);
  keyFiles.forEach(addKeyFile);
  // Under IdentitiesOnly the agent is still needed for a key file that is locked.
  if (!endpoint.onlyKeyFiles || unusable.length > 0 || attempts.length === 0) {
    for (const agent of endpoint.agents)
      attempts.push({ source: "the agent", method: { type: "agent", username, agent } });
  }
  if (endpoint.hasCertificate || [keyPath, ...keyFiles].some((path) => path && existsSync(`${path}-cert.pub`))) {
    unusable.push("certificates are not supported: authorize the plain key on the host");
  }

  const variable = endpoint.isJump ? "BSD_TTYS_PROXY_PASSWORD" : "BSD_TTYS_PASSWORD";
  for (const password of new Set([hop.password, process.env[variable]].filter(isSet))) {
    attempts.push(...passwordAttempts(password === hop.password ? "`password`" : variable, username, password));
  }
  return { attempts, unusable };
}

function isSet(value: string | undefined): value is string {
  return value !== undefined && value !== "";
}

/** FreeBSD takes passwords only by keyboard-interactive. */
function passwordAttempts(source: string, username: string, password: string): Attempt[] {
  return [
    { source, method: { type: "password", username, password } },
    {
      source,
      method: {
        type: "keyboard-interactive",
        username,
        prompt: (_name, _instructions, _language, prompts, finish) =>
          finish(prompts.map(({ echo }) => (echo ? "" : password))),
      },
    },
  ];
}

/** The key, or why it cannot be used. */
function parseKey(text: string, passphrases: readonly string[]): ParsedKey | string {
  const cacheKey = JSON.stringify([text, passphrases]);
  const result = parsedKeys.get(cacheKey) ?? openKey(text.replaceAll("\r\n", "\n").trim(), passphrases);
  parsedKeys.set(cacheKey, result);
  return result;
}

function openKey(text: string, passphrases: readonly string[]): ParsedKey | string {
  if (/BEGIN (ENCRYPTED )?PRIVATE KEY/.test(text))
    return "is in PKCS#8 form, which is not supported: convert it with ssh-keygen -p -f FILE, or load it into the agent";
  if (text.includes("-cert-v01@openssh.com"))
    return "is a certificate, and certificates are not supported: give the private key";
  if (
    /sk-(ssh-ed25519|ecdsa-sha2-nistp256)@/.test(
      Buffer.from(text.replace(/-----.*-----/g, ""), "base64").toString("latin1"),
    )
  ) {
    return "is a security key, and security keys are not supported: use an ordinary key";
  }
  let failure = "";
  for (const passphrase of passphrases.length > 0 ? passphrases : [undefined]) {
    const key = utils.parseKey(text, passphrase);
    if (!(key instanceof Error)) return key.isPrivateKey() ? key : "is a public key: give the private one";
    failure = key.message;
  }
  if (!/passphrase/i.test(failure)) return "is not a private key that can be read";
  return passphrases.length > 0
    ? "is encrypted, and the passphrase is wrong"
    : "is encrypted: load it into the agent, or set BSD_TTYS_PRIVATE_KEY_PASSWORD";
}
