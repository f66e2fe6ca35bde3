import type { Account, Facts } from "./system";

/** While one of these exists, login(1) lets in nobody but root. */
export const NOLOGIN_FILES: readonly string[] = ["/etc/nologin", "/var/run/nologin"];

export const NOT_SECURE = "root may not log in there without `secure`, and no other account has a password and a shell";

const SHELLS = /\/(sh|ash|bash|csh|dash|fish|[mo]?ksh(93)?|pdksh|tcsh|yash|zsh)$/;
const ASSUMED_ROOT: Account = { name: "root", isRoot: true, password: "set", shell: "/bin/sh" };

export function accountNamed(name: unknown, { accounts = [ASSUMED_ROOT] }: Facts): Account | undefined {
  return accounts.find((account) => account.name === name);
}

export function rootPasswordOf({ accounts }: Facts): Account["password"] | undefined {
  return accounts?.find(({ name }) => name === "root")?.password;
}

/** Whether there may be accounts that are not listed. */
export const hidesAccounts = (facts: Facts): boolean => !facts.accounts || facts.hasDirectory === true;

export const refusesLogins = ({ shell }: Account): boolean => /\/(nologin|false|true)$/.test(shell);

/** An appliance gives root a menu for its shell. For anyone else, a program such as git-shell is no way in. */
function getsShell(account: Account, { paths }: Facts): boolean {
  if (account.isRoot) return !refusesLogins(account);
  if (NOLOGIN_FILES.some((path) => (paths.get(path) ?? "missing") !== "missing")) return false;
  return SHELLS.test(account.shell) && (paths.get(account.shell) ?? "program") === "program";
}

/** Why nobody would get a shell on a line, if nobody would. `autologin` is the user that its class logs in. */
export function accountProblem(secure: boolean, autologin: unknown, facts: Facts): string | undefined {
  if (autologin) {
    const account = accountNamed(autologin, facts);
    // A shell that asked for nothing is all that root needs. Anyone else must be able to go on from there.
    const serves = account && getsShell(account, facts) && (account.isRoot || account.password !== "locked");
    return serves ? undefined : "its class logs in a user who has no password or no shell";
  }
  const usable = (facts.accounts ?? [ASSUMED_ROOT]).filter(
    (account) => account.password !== "locked" && getsShell(account, facts),
  );
  if (usable.some(({ isRoot }) => secure || !isRoot)) return undefined;
  return usable.length > 0 ? NOT_SECURE : "no account has a password and a shell";
}
