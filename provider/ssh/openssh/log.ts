// ssh exits with 255 for every failure, so the cause has to be read from its log.
import { TtysError } from "../../format/errors";
import { AGENT, problemsOf } from "../credentials";
import { noAnswer } from "../dial";
import {
  connectionLost,
  lastLines,
  loginRefused,
  noCommonAlgorithm,
  noSession,
  turnedAwayIn,
  Unreachable,
} from "../errors";
import type { Attempt } from "../link";
import { proxyRefusalIn, questionIn } from "../unattended";
import { keyFileIn } from "./options";

/** The names that ssh2's errors have for what the system says in words. */
const ERRNO_NAMES: readonly (readonly [RegExp, string])[] = [
  [/Connection refused/, "ECONNREFUSED"],
  [/No route to host/, "EHOSTUNREACH"],
  [/Network is unreachable/, "ENETUNREACH"],
];

/** Why ssh did not log in. `stderr` is what its ProxyCommand or askpass printed. */
export function failureIn(log: string, stderr: string, attempt: Attempt, folder: string): TtysError {
  const { endpoint, hostKeys, jump } = attempt;
  const said = log.replace(/^(debug\d|OpenSSH_).*\r?\n/gm, "");

  const [, type, fingerprint] = /^debug1: Server host (?:key|certificate): (\S+) (SHA256:[\w+/]+)/m.exec(log) ?? [];
  if (type && fingerprint && /^Host key verification failed/m.test(said)) {
    return hostKeys.refusal(type, fingerprint, {
      revokedIn: /revoked by file (.*)/.exec(said)?.[1] ?? (/REVOKED HOST KEY/.test(said) ? "known_hosts" : undefined),
      recordedIn: /^Offending \S+ key in (.*)/m.exec(said)?.[1],
    });
  }
  if (/Permission denied \(|Too many authentication failures/.test(said) || (type && questionIn(stderr))) {
    return refusalIn(log, attempt, folder);
  }
  const mismatch = /no matching .*/.exec(said)?.[0];
  if (mismatch) return noCommonAlgorithm(mismatch);

  // `ssh -G` does not look at the options that are expanded only for a login.
  if (/env var .* has no value|percent_expand: unknown key|^No such user /m.test(said)) {
    return new TtysError(
      "ssh-config",
      `ssh cannot expand an option of its configuration (${lastLines(said)}). Correct IdentityFile, CertificateFile or ProxyCommand there, or set the variable.`,
    );
  }
  const turnedAway = turnedAwayIn(log);
  if (turnedAway) return turnedAway;

  const onTheWay = jump ? jump.refusalIn?.(stderr) : proxyRefusalIn(stderr, endpoint.hop.host);
  if (onTheWay && !type) return onTheWay;
  if (endpoint.connectTimeout && /timed out/.test(said)) return noAnswer(endpoint.connectTimeout);
  const name = ERRNO_NAMES.find(([words]) => words.test(said))?.[1];
  const detail = lastLines(said + stderr) || "ssh ended during the login";
  const hopeless = /Could not resolve hostname/.test(said) && !/Temporary failure/i.test(said);
  if (hopeless) return new Unreachable(detail, "no-such-name");
  const heard = /Remote protocol version|banner line \d/.test(log);
  const dropped = !heard && /Connection (closed|reset)|Broken pipe/.test(said);
  return new Unreachable(name ? `connect ${name}` : detail, dropped ? "dropped" : undefined);
}

/** Why ssh ended after it had logged in. */
export function lossIn(log: string): TtysError {
  return /^(channel \d+: open failed|exec request failed)/m.test(log) ? noSession() : connectionLost();
}

function refusalIn(log: string, { endpoint, credentials }: Attempt, folder: string): TtysError {
  const { keys, passwords } = credentials;
  const sourceOf = (file: string): string => keys.find((_, index) => keyFileIn(folder, index) === file)?.source ?? file;
  const offered = [...log.matchAll(/^debug1: Offering public key: (.*) \S+ SHA256:\S+(.*)/gm)].map(
    ([, file = "", traits = ""]) => (/agent/.test(traits) && !/explicit/.test(traits) ? AGENT : sourceOf(file)),
  );
  const sentPassword = /Next authentication method: (password|keyboard-interactive)/.test(log);
  const tried = [...offered, ...(sentPassword ? passwords.map(({ source }) => source) : [])];
  const unloaded = [...log.matchAll(/^Load key "(.*)": (.*)/gm)].flatMap(([, file = "", reason]) => {
    if (keys.some(({ source, problem }) => problem && source === sourceOf(file))) return [];
    return `ssh cannot load ${sourceOf(file)} (${reason})${reason === "bad permissions" ? ": chmod 600 it" : ""}`;
  });
  const unsigned = [...log.matchAll(/^sign_and_send_pubkey: (signing failed.*)/gm)].map(([, what = ""]) => what);
  const methods = [...log.matchAll(/Authentications that can continue: (\S+)/g)].at(-1)?.[1];
  return loginRefused(endpoint.user, tried, [...problemsOf(credentials), ...unloaded, ...unsigned], methods);
}
