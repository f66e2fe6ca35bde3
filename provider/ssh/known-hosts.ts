import { createHmac, randomBytes } from "node:crypto";
import { appendFileSync, mkdirSync, readFileSync } from "node:fs";
import { dirname } from "node:path";
import { messageOf, TtysError } from "../format/errors";

/** One line of a known_hosts file. */
export interface KnownKey {
  readonly marker: string | undefined;
  readonly hosts: string;
  readonly type: string;
  readonly key: string;
  /** For messages: `file:line`. */
  readonly source: string;
}

function readText(file: string): string {
  try {
    return readFileSync(file, "utf8");
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "ENOENT") return "";
    throw new TtysError(
      "known-hosts",
      `cannot read ${file} (${messageOf(error)}). Correct it, or set \`knownHostsPath\`.`,
    );
  }
}

export function readKnownHosts(file: string): KnownKey[] {
  return readText(file)
    .split("\n")
    .flatMap((line, index) => {
      const words = line.trim().split(/\s+/);
      const marker = words[0]?.startsWith("@") ? words.shift() : undefined;
      const [hosts, type, key] = words;
      return hosts && type && key && !hosts.startsWith("#")
        ? [{ marker, hosts, type, key, source: `${file}:${index + 1}` }]
        : [];
    });
}

export function addKnownHost(
  file: string,
  name: string,
  { type, key }: Pick<KnownKey, "type" | "key">,
  hashed: boolean,
): void {
  try {
    if (readKnownHosts(file).some((known) => known.key === key && matchesHost(known.hosts, name))) return;
    const salt = randomBytes(20).toString("base64");
    const line = `${hashed ? `|1|${salt}|${hashOf(name, salt)}` : name} ${type} ${key}\n`;
    mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
    appendFileSync(file, (/(^|\n)$/.test(readText(file)) ? "" : "\n") + line);
  } catch (error) {
    throw new TtysError(
      "known-hosts",
      `cannot record the new host key (${messageOf(error)}). Set \`knownHostsPath\` to a file that can be written.`,
    );
  }
}

const hashOf = (name: string, salt: string): string =>
  createHmac("sha1", Buffer.from(salt, "base64")).update(name).digest("base64");

export function matchesHost(hosts: string, name: string): boolean {
  if (hosts.startsWith("|1|")) {
    const [, , salt = "", hash] = hosts.split("|");
    return hashOf(name, salt) === hash;
  }
  const matching = hosts
    .toLowerCase()
    .split(",")
    .filter((pattern) => matchesPattern(pattern.replace(/^!/, ""), name));
  return matching.length > 0 && !matching.some((pattern) => pattern.startsWith("!"));
}

function matchesPattern(pattern: string, name: string): boolean {
  if (!/[*?]/.test(pattern)) return pattern === name;
  const source = pattern
    .replace(/[\\^$.+()[\]{}|]/g, "\\$&")
    .replace(/\*+/g, ".*")
    .replaceAll("?", ".");
  return new RegExp(`^${source}$`).test(name);
}
