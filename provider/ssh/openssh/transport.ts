// The transport that can do whatever the user's ssh can: one ssh process for each server.
import { existsSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { hasLiveMaster } from "../choice";
import { expiry } from "../dial";
import { lastLines, notForwarded, Unreachable } from "../errors";
import { readKnownHosts } from "../known-hosts";
import { type Attempt, closable, type Jump, type Transport } from "../link";
import { withoutTokens } from "../quoting";
import { scratchFolder } from "../scratch";
import { destinationOf } from "../ssh-config";
import { proxyRefusalIn, Unattended } from "../unattended";
import { failureIn, lossIn } from "./log";
import { KNOWN_HOSTS, leaveAnswers, optionsFor, SECRETS } from "./options";

/** ssh's own exit status. Any other is that of the remote command. */
const SSH_FAILED = 255;

export const openssh: Transport = {
  async session(attempt, command) {
    const sharing = ["-o", "ControlMaster=no", "-S", withoutTokens(attempt.endpoint.controlPath ?? "none")];
    const folder = scratchFolder();
    const ssh = await logIn(attempt, folder, sharing, command);
    const { stdin, stdout } = ssh.child;
    const closed = ssh.ended.then((status) =>
      status === SSH_FAILED || status === null ? lossIn(logOf(folder)) : undefined,
    );
    return { stdin, stdout, stderr: () => ssh.stderr, closed, close: () => ssh.stop() };
  },

  async jump(attempt) {
    const { controlPath, hop } = attempt.endpoint;
    if (controlPath && (await hasLiveMaster(attempt.endpoint))) {
      // The user's own ssh is not ours to end.
      return { ...closable(), ...forwarding(hop.host, controlPath, () => "") };
    }
    const folder = scratchFolder();
    const socket = join(folder, "master");
    const ssh = await logIn(attempt, folder, ["-N", "-o", "ControlMaster=yes", "-S", withoutTokens(socket)]);
    return { closed: ssh.ended, close: () => ssh.stop(), ...forwarding(hop.host, socket, () => logOf(folder)) };
  },
};

const logFile = (folder: string): string => join(folder, "log");
const logOf = (folder: string): string => (existsSync(logFile(folder)) ? readFileSync(logFile(folder), "utf8") : "");

function forwarding(host: string, socket: string, log: () => string): Pick<Jump, "forward" | "refusalIn"> {
  return {
    // Without the ProxyCommand, an ssh that found its master gone would try to log in by itself.
    forward: ({ address, port }) => [
      ...["ssh", "-F", "/dev/null", "-o", "ProxyCommand=false", "-S", withoutTokens(socket)],
      ...["-W", `[${address}]:${port}`, "jump-host"],
    ],
    refusalIn(stderr) {
      if (!/forwarding (request )?failed/i.test(stderr)) return undefined;
      // Only the master is told why.
      const reason = [...log().matchAll(/open failed: (.*)/g)].at(-1)?.[1] ?? lastLines(stderr);
      return notForwarded(host, reason, reason.includes("administratively prohibited"));
    },
  };
}

/** Resolves once ssh has logged in. Credentials stay in `folder` only until then. */
async function logIn(
  attempt: Attempt,
  folder: string,
  flags: readonly string[],
  command?: string,
): Promise<Unattended> {
  const { endpoint, credentials, hostKeys, signal } = attempt;
  const shares = await hasLiveMaster(endpoint);
  const remove = (path: string): void => rmSync(path, { recursive: true, force: true });
  // The first output shows that the login is done. The remote side cannot be relied on for it, as its shell may hang.
  const options = ["PermitLocalCommand=yes", "LocalCommand=echo", "LogLevel=DEBUG1", ...optionsFor(attempt, folder)];
  const args = ["-T", "-E", logFile(folder), ...flags, ...options.flatMap((option) => ["-o", option])];
  const ssh = new Unattended(["ssh", ...args, ...destinationOf(endpoint.hop), ...(command ? [command] : [])], {
    BSD_TTYS_ANSWERS: join(folder, SECRETS),
    // Before 8.4, ssh runs askpass only where there is a display.
    ...(credentials.passwords.length + credentials.passphrases.length > 0 && {
      DISPLAY: process.env.DISPLAY ?? "none",
    }),
  });
  try {
    leaveAnswers(attempt, folder, ssh.child.pid);
    // An ssh that shares the user's connection runs no LocalCommand, and has no login to wait for.
    if (!shares && !(await Promise.race([firstOutput(ssh), expiry(signal)])))
      throw failureIn(logOf(folder), ssh.stderr, attempt, folder);
    const added = readKnownHosts(join(folder, KNOWN_HOSTS)).find(({ hosts }) => hosts !== "*");
    if (added) hostKeys.accept(added);
    // Not at once, since the log is still to be read.
    void ssh.ended.then(() => setImmediate(remove, folder));
    return ssh;
  } catch (error) {
    ssh.stop();
    // At the deadline, a ProxyCommand may have said what it is waiting for.
    const said = error === signal.reason && lastLines(ssh.stderr);
    remove(folder);
    throw said
      ? (proxyRefusalIn(ssh.stderr, endpoint.hop.host) ?? new Unreachable(`${signal.reason.message}: ${said}`))
      : error;
  } finally {
    if (!shares) remove(join(folder, SECRETS));
  }
}

/** Whether ssh printed anything before it ended. What it printed stays to be read. */
function firstOutput({ child: { stdout }, ended }: Unattended): Promise<boolean> {
  return new Promise((resolve) => {
    stdout.once("data", (chunk) => {
      stdout.pause().unshift(chunk);
      resolve(true);
    });
    void ended.then(() => resolve(false));
  });
}
