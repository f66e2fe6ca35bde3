import { existsSync, readFileSync } from "node:fs";
import { keysInAgent } from "./agent";
import { type Endpoint, keyPathOf } from "./endpoint";
import { type Opened, openPrivateKey, openPublicKey, publicKeyIn } from "./keys";

export interface Key extends Opened {
  /** For messages: where the key came from, never what it is. */
  readonly source: string;
  /** Whether it comes from the connection or our variable, and not from what ssh would use anyway. */
  readonly own: boolean;
  readonly path?: string;
  readonly text?: string;
  readonly publicKey?: Buffer;
  /** The socket of the agent that signs with it. */
  readonly agent?: string;
}

export interface Password {
  readonly source: string;
  readonly text: string;
}

/** All ways in, best first. The environment is always tried too, as what is stored in state may be stale. */
export interface Credentials {
  readonly keys: readonly Key[];
  readonly passwords: readonly Password[];
  readonly passphrases: readonly string[];
}

type Held = Key & { readonly publicKey: Buffer };

export const AGENT = "the agent";

const isSet = (value: string | undefined): value is string => value !== undefined && value !== "";

export async function credentialsFor(endpoint: Endpoint): Promise<Credentials> {
  const { hop, config } = endpoint;
  const passphrases = [hop.privateKeyPassword, process.env.BSD_TTYS_PRIVATE_KEY_PASSWORD].filter(isSet);
  const held = (await Promise.all(endpoint.agents.map(heldBy))).flat();
  const fromText = (source: string, text: string | undefined): Key[] =>
    isSet(text) ? [{ source, own: true, ...examine(text, undefined, held, passphrases) }] : [];
  const fromFile = (path: string, own: boolean): Key[] => keysInFile(path, own, held, passphrases);

  const keyPath = keyPathOf(hop);
  const own = [
    ...fromText("`privateKey`", hop.privateKey),
    ...(keyPath ? fromFile(keyPath, true) : []),
    ...fromText("BSD_TTYS_PRIVATE_KEY", process.env.BSD_TTYS_PRIVATE_KEY),
  ];
  // The order is ssh's, since a server takes only six tries: keys that are both named and in the agent come first.
  const named = endpoint.keyFiles.flatMap((path) => fromFile(path, false));
  const unnamed = config.isOn("identitiesonly") ? held.filter(({ agent }) => agent === hop.agentSocketPath) : held;
  const usual = [...named.filter(({ agent }) => agent), ...unnamed, ...named.filter(({ agent }) => !agent)];
  const keys = [...own, ...(usesKeys(endpoint) ? usual : [])];

  const variable = endpoint.isJump ? "BSD_TTYS_PROXY_PASSWORD" : "BSD_TTYS_PASSWORD";
  return {
    keys: keys.filter((key, index) => !keys.slice(0, index).some((earlier) => isSameWayIn(earlier, key))),
    passwords: [...new Set([hop.password, process.env[variable]].filter(isSet))].map((text) => ({
      source: text === hop.password ? "`password`" : variable,
      text,
    })),
    passphrases,
  };
}

/** Why keys could not be used. These are told only if nothing else gets in. */
export function problemsOf({ keys }: Credentials): string[] {
  return keys.flatMap(({ source, problem }) => (problem ? `${source} ${problem}` : []));
}

function usesKeys({ config }: Endpoint): boolean {
  if (config.isChanged("pubkeyauthentication") && !config.isOn("pubkeyauthentication")) return false;
  return config.changedList("preferredauthentications")?.includes("publickey") ?? true;
}

function isSameWayIn(earlier: Key, later: Key): boolean {
  if (earlier.problem) return earlier.source === later.source;
  return later.publicKey !== undefined && earlier.publicKey?.equals(later.publicKey) === true;
}

async function heldBy(agent: string): Promise<Held[]> {
  const blobs = await keysInAgent(agent);
  return blobs.map((publicKey) => ({ source: AGENT, own: false, agent, publicKey, ...openPublicKey(publicKey) }));
}

function read(path: string): string | NodeJS.ErrnoException {
  try {
    return readFileSync(path, "utf8");
  } catch (error) {
    return error as NodeJS.ErrnoException;
  }
}

/** As for ssh, a file may be only the public half, which picks a key of the agent, and may have a certificate beside it. */
function keysInFile(path: string, own: boolean, held: readonly Held[], passphrases: readonly string[]): Key[] {
  const halves = [path, `${path}.pub`].filter(existsSync);
  if (halves.length === 0 && !own) return [];
  const [text, beside] = [read(halves[0] ?? path), halves[1] && read(halves[1])];
  if (typeof text !== "string") return [{ source: path, own, problem: `cannot be read (${text.code})` }];

  const listed = typeof beside === "string" ? publicKeyIn(beside) : undefined;
  const key = { source: path, own, path, ...examine(text, listed, held, passphrases) };
  const certificate = `${path}-cert.pub`;
  return existsSync(certificate) ? [key, { source: certificate, own, onlySsh: "a certificate" }] : [key];
}

function examine(
  raw: string,
  listed: Buffer | undefined,
  held: readonly Held[],
  passphrases: readonly string[],
): Omit<Key, "source" | "own"> {
  const text = `${raw
    .trim()
    .split(/\r\n?|\n/)
    .map((line) => line.trim())
    .join("\n")}\n`;
  const publicKey = publicKeyIn(text) ?? listed;
  const inAgent = held.find((each) => publicKey?.equals(each.publicKey));
  const locked = openPrivateKey(text, []);
  // The agent may ask its user about every signature, so it signs only for a key that cannot be had otherwise.
  if (inAgent && !locked.key) return { text, publicKey, agent: inAgent.agent, ...openPublicKey(inAgent.publicKey) };
  const opened = locked.key ? locked : openPrivateKey(text, passphrases);
  return { text, publicKey: opened.key?.getPublicSSH() ?? publicKey, agent: inAgent?.agent, ...opened };
}
