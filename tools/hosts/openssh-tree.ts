import { execFileSync } from "node:child_process";
import { chmodSync, chownSync, copyFileSync, mkdirSync, realpathSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import type { Dialect } from "../../provider/format";
import { findProgram } from "../engine/ensure";
import { plantStandIns } from "./stand-ins";
import { put } from "./tree";

export const PASSWORD = "correct horse battery";
export const ADMIN_UID = 1500;

/** With the stand-ins, the programs that the remote scripts may use: all five BSDs ship each of them. */
const SHARED_TOOLS = [
  "awk",
  "cat",
  "cksum",
  "cp",
  "date",
  "dd",
  "df",
  "id",
  "kill",
  "ls",
  "mkdir",
  "mv",
  "printf",
  "readlink",
  "rm",
  "sleep",
  "sync",
  "tail",
];

export interface SystemOptions {
  readonly dialect: Dialect;
  readonly port: number;
  readonly loginShell: string;
  readonly publicKey: string;
  /** Put the machine's other programs on PATH too, for tools that need them. */
  readonly fullPath: boolean;
  readonly flushes: boolean;
  readonly sshdConfig: readonly string[];
}

export function realProgram(name: string): string {
  const path = findProgram(name);
  if (!path) throw new Error(`${name} is not installed`);
  return realpathSync(path);
}

let hash: string | undefined;

/** Adds to a planted tree what sshd, doas and sudo need, with the users root and admin. */
export function plantSystem(tree: string, options: SystemOptions): void {
  const path = `${tree}/bin${options.fullPath ? ":/usr/bin:/bin" : ""}`;
  chmodSync(tree, 0o755);
  plantStandIns(tree, options.dialect, realProgram("ps"), realProgram("awk"));
  for (const name of [...SHARED_TOOLS, "doas", "sudo"]) {
    if (name === "sync" && !options.flushes) put(tree, "bin/sync", "#!/bin/sh\n", 0o755);
    else symlinkSync(realProgram(name), join(tree, "bin", name));
  }

  hash ??= execFileSync("perl", ["-e", "print crypt($ARGV[0], q{$6$standin$})", PASSWORD]).toString();
  const users = [
    ["root", 0],
    ["admin", ADMIN_UID],
    ["sshd", 1501],
  ] as const;
  const rows = (row: (name: string, uid: number) => string): string =>
    users.map(([name, uid]) => `${row(name, uid)}\n`).join("");
  put(
    tree,
    "etc/passwd",
    rows((name, uid) => `${name}:x:${uid}:${uid}::${tree}/home/${name}:${options.loginShell}`),
  );
  put(
    tree,
    "etc/group",
    rows((name, uid) => `${name}:x:${uid}:`),
  );
  put(
    tree,
    "etc/shadow",
    rows((name) => `${name}:${hash}:20000:0:99999:7:::`),
    0o600,
  );
  for (const [name, uid] of users) {
    mkdirSync(join(tree, "home", name), { recursive: true });
    chownSync(join(tree, "home", name), uid, uid);
  }
  put(tree, "etc/nsswitch.conf", "passwd: files\ngroup: files\nshadow: files\nhosts: files\n");
  put(tree, "etc/hosts", "127.0.0.1 localhost\n");
  put(
    tree,
    "etc/pam.d/other",
    "auth required pam_unix.so nodelay\naccount required pam_permit.so\nsession required pam_permit.so\n",
  );
  put(tree, "etc/doas.conf", `permit nopass setenv { PATH=${path} } admin as root cmd /bin/sh\n`, 0o600);
  put(
    tree,
    "etc/sudoers",
    `Defaults secure_path="${path}", !fqdn, !use_pty\nadmin ALL=(root) NOPASSWD: /bin/sh\n`,
    0o440,
  );
  copyFileSync("/etc/ld.so.cache", join(tree, "etc/ld.so.cache"));

  put(tree, "etc/ssh/authorized_keys", options.publicKey);
  // sshd takes the first value that it reads, so a test's own lines come first.
  const config = [
    ...options.sshdConfig,
    `ListenAddress 127.0.0.1:${options.port}`,
    "HostKey /etc/ssh/host_key",
    "AuthorizedKeysFile /etc/ssh/authorized_keys",
    "PermitRootLogin yes",
    "PasswordAuthentication no",
    "KbdInteractiveAuthentication no",
    "StrictModes no",
    "LogLevel VERBOSE",
    `SetEnv PATH=${path}`,
    "Subsystem sftp internal-sftp",
  ];
  put(tree, "etc/ssh/sshd_config", `${config.join("\n")}\n`);
}
