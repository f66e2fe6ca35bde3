// The options that make ssh follow a connection's fields. Credentials go into files of a scratch folder, never here.
import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { AGENT } from "../credentials";
import { type Attempt, KEEPALIVE_SECONDS } from "../link";
import { optionPath, shellWord, withoutTokens } from "../quoting";
import { isHomeMoved } from "../ssh-config";

/** In a login's folder. ssh adds a host key that it did not know to this file, and so not to the user's. */
export const KNOWN_HOSTS = "known_hosts";
export const SECRETS = "secrets";

/** What a user has set up for working on a host by hand, and a script has no use for. */
const FIXED = [
  "AddKeysToAgent=no",
  "CheckHostIP=no",
  "ClearAllForwardings=yes",
  "ConnectionAttempts=1",
  "FingerprintHash=sha256",
  "ForwardAgent=no",
  "ForwardX11=no",
  "ServerAliveCountMax=3",
  `ServerAliveInterval=${KEEPALIVE_SECONDS}`,
  "Tunnel=no",
  "UpdateHostKeys=no",
];

/** The same, but unknown to an older ssh, and so given only where the configuration shows that it knows them. */
const RESET: Readonly<Record<string, string>> = {
  controlpersist: "no",
  forkafterauthentication: "no",
  remotecommand: "none",
  sessiontype: "default",
  stdinnull: "no",
};

/** sshd's default for MaxAuthTries. */
const USUAL_TRIES = 6;

export const keyFileIn = (folder: string, index: number): string => join(folder, SECRETS, `key.${index}`);

export function optionsFor(attempt: Attempt, folder: string): string[] {
  const { config, hop } = attempt.endpoint;
  const reset = Object.entries(RESET).filter(([keyword]) => config.isChanged(keyword));
  return [
    ...FIXED,
    ...reset.map(([keyword, value]) => `${keyword}=${value}`),
    ...(hop.perDialTimeout === undefined ? [] : ["ConnectTimeout=0"]),
    ...hostKeyOptions(attempt, folder),
    ...credentialOptions(attempt, folder),
    ...routeOptions(attempt),
  ];
}

function hostKeyOptions({ endpoint, hostKeys }: Attempt, folder: string): string[] {
  const { pinned, revoked, checking } = hostKeys;
  const lines = [
    ...revoked.map(({ type, key }) => `@revoked * ${type} ${key}\n`),
    ...(pinned ? [`* ${pinned.type} ${pinned.key}\n`] : []),
  ];
  writeFileSync(join(folder, KNOWN_HOSTS), lines.join(""));
  // With StrictHostKeyChecking=no, ssh would take a revoked key. So for `off` it is shown no key that could differ.
  const usesKnown = !pinned && checking !== "off";
  const files = [join(folder, KNOWN_HOSTS), ...(usesKnown ? endpoint.knownHostsFiles : [])];
  const otherSources = ["knownhostscommand=none", "verifyhostkeydns=no", "nohostauthenticationforlocalhost=no"];
  return [
    `StrictHostKeyChecking=${checking === "strict" ? "yes" : "accept-new"}`,
    `UserKnownHostsFile=${files.map(optionPath).join(" ")}`,
    "GlobalKnownHostsFile=/dev/null",
    ...(usesKnown ? [] : otherSources.filter((option) => endpoint.config.isChanged(option.replace(/=.*/, "")))),
  ];
}

function credentialOptions({ endpoint, credentials }: Attempt, folder: string): string[] {
  const { keys, passwords, passphrases } = credentials;
  mkdirSync(join(folder, SECRETS), { mode: 0o700 });
  const own = keys.flatMap(({ own, path, text }, index) => {
    if (!own || !text) return [];
    if (!path) writeFileSync(keyFileIn(folder, index), text, { mode: 0o600 });
    return path ?? keyFileIn(folder, index);
  });
  // Naming one key file makes ssh forget its default ones, which it would also look for in the wrong home.
  const forgets = isHomeMoved() || (own.length > 0 && !endpoint.config.isChanged("identityfile"));
  // Our ProxyCommand takes the place of ProxyJump, from which ssh makes these two tokens.
  const usual = forgets || (endpoint.via && endpoint.config.all("identityfile")?.some((path) => /%[Cj]/.test(path)));
  const files = [
    ...own,
    ...(usual ? endpoint.keyFiles.filter((path) => existsSync(path) || existsSync(`${path}.pub`)) : []),
  ];

  // ssh offers the agent's keys first, and they must leave a try for the key that the connection names.
  const crowded = own.length > 0 && keys.filter(({ source }) => source === AGENT).length + own.length > USUAL_TRIES;
  const agent = keys.find((key) => key.agent)?.agent;
  const asks = passwords.length > 0 ? "yes" : "no";
  return [
    ...files.map((path) => `IdentityFile=${optionPath(path)}`),
    ...(usual && files.length === 0 ? ["IdentityFile=none"] : []),
    ...(agent ? [`IdentityAgent=${optionPath(agent)}`] : []),
    ...(crowded
      ? ["IdentitiesOnly=yes"]
      : agent && agent === endpoint.hop.agentSocketPath
        ? ["IdentitiesOnly=no"]
        : []),
    ...(own.length > 0 ? ["PubkeyAuthentication=yes"] : []),
    `BatchMode=${passwords.length + passphrases.length > 0 ? "no" : "yes"}`,
    `PasswordAuthentication=${asks}`,
    `KbdInteractiveAuthentication=${asks}`,
    `NumberOfPasswordPrompts=${Math.max(passwords.length, passphrases.length, 1)}`,
  ];
}

function routeOptions({ endpoint, jump }: Attempt): string[] {
  const command = jump?.forward(endpoint);
  if (!Array.isArray(command)) return [];
  const words = command.map((word) => shellWord(withoutTokens(word)));
  return [`ProxyCommand=${words.join(" ")}`, "ProxyUseFdpass=no"];
}

/** Puts what ssh may be asked for where the askpass program will look on behalf of that process. */
export function leaveAnswers({ credentials }: Attempt, folder: string, pid: number | undefined): void {
  const answers = join(folder, SECRETS, `${pid}`);
  const write = (name: string, text: string): void => writeFileSync(join(answers, name), `${text}\n`, { mode: 0o600 });
  mkdirSync(answers);
  for (const [index, { text }] of credentials.passwords.entries()) write(`password.${index}`, text);
  const passphrase = credentials.keys.find((key) => key.passphrase)?.passphrase ?? credentials.passphrases[0];
  if (passphrase) write("passphrase", passphrase);
}
