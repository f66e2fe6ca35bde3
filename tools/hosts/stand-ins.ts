import { mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { Dialect } from "../../provider/format";
import { put } from "./tree";

/**
 * What a node in /dev holds where its port is not simply there. `absent`: no hardware. `busy`: another program holds it.
 * `carrier`: an open waits for a modem. `slow`: getty has no terminal for its first two seconds.
 * `three-wire`: as `carrier`, unless getty started while the line had `local` or `softcar`. `fast`: it has every speed.
 */
export type Port = "absent" | "busy" | "carrier" | "slow" | "three-wire" | "fast";

const UNAMES: Partial<Record<Dialect, string>> = {
  "freebsd-legacy": "FreeBSD 6.2-RELEASE i386",
  freebsd: "FreeBSD 14.1-RELEASE amd64",
  netbsd: "NetBSD 10.0 amd64",
  openbsd: "OpenBSD 7.6 amd64",
  dragonfly: "DragonFly 6.4-RELEASE x86_64",
};

/** The file, and its content, that makes `terminal` the kernel's console. The default is the first screen. */
export function consoleFile(dialect: Dialect, terminal?: string): [string, string] {
  if (dialect === "netbsd") return ["var/run/kern.consdev", `kern.consdev = ${terminal ?? "ttyE0"}\n`];
  if (dialect === "openbsd") return ["var/run/kern.consdev", `kern.consdev=${terminal ?? "ttyC0"}\n`];
  if (dialect === "dragonfly") return ["var/run/devices", `7 /dev/${terminal ?? "ttyv0"}\n`];
  return ["var/run/kern.console", `${terminal ?? "ttyv0"},/ttyu0,ttyv0,\n`];
}

/**
 * With no class it takes the line's name for one, and dies. So it does at a speed above 115200, unless its port is `fast`.
 * Otherwise it notes its class's own speed, and waits.
 */
const GETTY = `#!/bin/sh
[ $# -ge 2 ] || exit 1
while IFS= read -r row; do
  case $row in "$1":* | "$1|"*) ours=yes ;; [[:alnum:]]*) ours= ;; esac
  case $ours:$row in yes:*:sp#*) speed=\${row#*:sp#} && echo "\${speed%%:*}" >"/var/run/dev/$2" ;; esac
done </etc/gettytab
read -r port <"/dev/$2"
[ "$port" != fast ] && speed=\${speed%%:*} && [ "\${speed:-0}" -gt 115200 ] && exit 1
if [ "$port" = three-wire ]; then
  while IFS= read -r row; do case $row in "$2"[[:space:]]*local* | "$2"[[:space:]]*softcar*) : >"/var/run/local.$$" ;; esac; done </etc/ttys
fi
read -r _
`;

const answer = (file: string): string => `[ -f ${file} ] && while IFS= read -r line; do echo "$line"; done <${file}`;

/** Programs whose BSD forms Linux lacks. Most answer from a file under /var/run, which a test can write. */
const programs = (ps: string, awk: string): Readonly<Record<string, string>> => ({
  uname: `[ "$1" = -srm ] || exec /usr/bin/uname "$@"\n${answer("/var/run/uname")}`,
  who: `${answer("/var/run/who")}\nexit 0`,
  mount: answer("/var/run/mounts"),
  sysctl: `[ "$1" = -n ] && shift\n${answer('"/var/run/$1"')}`,
  ps: `[ "$1" = -axww ] || exec ${ps} "$@"\n${ps} -axww -o pid,ppid,etimes,stat,command | ASKED="$*" ${awk} -f /usr/libexec/ps.awk`,
  stat: `[ "$1" = -f ] || exec /usr/bin/stat "$@"\n[ "$2" = %m ] && shift 2 && exec /usr/bin/stat -c %Y "$@"\n[ "$2" = "%r %N" ] && { ${answer("/var/run/devices")}; exit; }\nflags=0\n[ -f /var/run/flags ] && read -r flags </var/run/flags\necho "0 0 644 $flags"`,
  stty: [
    'echo "$2" >>/var/run/opened',
    'read -r port <"$2"',
    '[ "$port" = absent ] && { echo "stty: $2: Device not configured" >&2; exit 1; }',
    '[ "$3" = -a ] || { /usr/bin/cat "/var/run$2" 2>/dev/null || echo 9600; exit; }',
    '/usr/bin/sed -n "s/ rtscts/ crtscts/; \\$p" /var/run/ttyflags.log',
  ].join("\n"),
  ttyflags: [
    'line=$(/usr/bin/grep "^$2[[:space:]]" /etc/ttys) || exit 1',
    'echo "$line" >>/var/run/ttyflags.log',
    '[ ! -f /var/run/ttyflags.broken ] || { echo "ttyflags: open /dev/$2: Device busy" >&2; exit 1; }',
  ].join("\n"),
});

/** Puts the stand-ins for a BSD's programs into the tree's `bin`. They run Linux's own `ps` and `awk`. */
export function plantStandIns(tree: string, dialect: Dialect, ps: string, awk: string): void {
  put(tree, "var/run/uname", `${UNAMES[dialect]}\n`);
  put(tree, ...consoleFile(dialect));
  put(tree, "var/run/kern.console_rdev", "7\n");
  put(tree, "usr/libexec/getty", GETTY, 0o755);
  mkdirSync(join(tree, "var/run/dev"));
  put(tree, "usr/libexec/ps.awk", readFileSync(join(__dirname, "ps.awk")));
  for (const [name, body] of Object.entries(programs(ps, awk))) put(tree, `bin/${name}`, `#!/bin/sh\n${body}\n`, 0o755);
}
