#!/bin/sh
# Reads the file, its record and the facts that the guards need. The rest of the input is paths to probe.

. ./common.sh

show() {
	resolve "$1"
	[ -f "$root$found" ] && [ -r "$root$found" ] && cat "$root$found"
}

# Answers x (a program), e (exists) or - for each path on standard input, then repeats the path.
probe() {
	while IFS= read -r wanted; do
		resolve "$wanted"
		kind=-
		[ -e "$root$found" ] && kind=e
		[ -f "$root$found" ] && [ -x "$root$found" ] && kind=x
		printf '%s\n' "$kind$wanted"
	done
}

section identity
printf '%s\n' "$identity"
id -u
section path
printf %s "$file"
[ -e "$file" ] || finish missing
[ -f "$file" ] || finish not-a-file
[ -r "$file" ] || finish unreadable
section content
dd if="$file" bs=65536 count=17 2>/dev/null || finish unreadable
if [ "$subject" = gettytab ]; then
	section ttys
	dd if="$ttys" bs=65536 count=17 2>/dev/null
fi
section record
find_record "$state"
[ -f "$record" ] && [ -r "$record" ] && cat "$record"

section record-path
[ -e "$record" ] || [ -L "$record" ] || { [ -d "$state" ] && [ ! -x "$state" ]; } && printf %s "$record"

section conditions
[ -f "$record" ] && [ -r "$record" ] && echo record-read
[ "$record" = "$state/pending.json" ] && echo unfinished
[ -w "$file" ] && [ -w "${file%/*}/" ] && echo file-writable
nearest=$state
while [ -n "$nearest" ] && [ ! -e "$nearest" ]; do nearest=${nearest%/*}; done
[ -w "$nearest/" ] && echo record-writable
for other in "$state"/run.*; do
	[ -d "$other" ] && ! is_running "${other##*.}" && echo debris
done
[ -d "$gettytab_state" ] && echo class-record

section accounts
resolve /etc/master.passwd
# Only a verdict leaves the host, never the hash. An account that is going to expire is no way in.
accounts=$([ -r "$root$found" ] && awk -F: '/^[^#]/ && NF > 1 {
	print $1 ":" $3 ":" (/^[+-]/ ? "directory" : $2 ~ /^[*!]/ || $7 > 0 ? "locked" : $2 == "" ? "empty" : "set") ":" $10
}' <"$root$found")
printf '%s\n' "$accounts"
section directory
case $accounts in *:directory:*) echo NIS ;; esac
resolve /etc/nsswitch.conf
[ -r "$root$found" ] && awk '{ sub(/#.*/, "") } $1 == "passwd:" && /ldap|winbind|sss|dns|nis/' <"$root$found"

section stat
stat -f '%u %g %Lp %f' "$file" 2>/dev/null
section df
df -Pk "$file" "$nearest/" 2>/dev/null
section who
who
# init's children tell nothing of a file that it does not read.
if [ -z "$root" ] && [ "$ttys" = "$inits" ]; then
	section processes
	# Whether login(1) has a child tells whether it has let anyone in.
	list_processes 2>/dev/null | awk 'NR == 1 || $1 == 1 || $2 == 1 { print; next } $3 ~ /^[a-z]/ { print $1, $2, $3, $4, $5, $6, "-" }'
	section times
	date +%s
	stat -f %m "$ttys" "$gettytab" 2>/dev/null
fi
section sibling
find_record "$sibling_state"
[ -f "$record" ] && [ -r "$record" ] && cat "$record"
case $identity in
FreeBSD\ *)
	section jailed
	sysctl -n security.jail.jailed 2>/dev/null
	if [ -n "$root" ]; then
		section jails
		# Those that run, and those that are only configured.
		jls path 2>/dev/null
		jail -e '
' 2>/dev/null | grep '^path='
	fi
	section console
	sysctl -n kern.console 2>/dev/null
	;;
DragonFly\ *)
	section jailed
	sysctl -n jail.jailed 2>/dev/null
	if [ -n "$root" ]; then
		section jails
		jls 2>/dev/null | awk 'NR > 1 { print $3 }'
	fi
	section console
	# The kernel gives only the device's number.
	stat -f '%r %N' /dev/tty* /dev/dcons /dev/consolectl 2>/dev/null |
		DEVICE=$(sysctl -n kern.console_rdev 2>/dev/null) awk '$1 == ENVIRON["DEVICE"] { print substr($2, 6); exit }'
	;;
NetBSD\ * | OpenBSD\ *)
	section console
	# With -n, OpenBSD prints the device's number.
	sysctl kern.consdev 2>/dev/null
	;;
esac
# For root, NetBSD's test -w is true on a read-only file system.
case $identity in NetBSD\ *)
	section mounts
	mount
	;;
esac
if [ -n "$root" ]; then
	section real-root
	(cd "$root" && pwd -P)
fi
section vendor
show /etc/platform
show /etc/version
section gettytab
show /etc/gettytab
section devices
resolve /dev
ls "$root$found" 2>/dev/null
section paths
probe
# The programs that the file names, since a line may be turned on without its command being declared. Likewise each
# class's login program, and the shell of each account that has a password.
classes=/dev/null
[ -f "$gettytab" ] && [ -r "$gettytab" ] && classes=$gettytab
printf '%s\n' "$accounts" | awk -F: 'function name(path) { if (path ~ /^\// && !seen[path]++) print path }
	of == "accounts" && $3 ~ /^(set|empty)$/ { name($4) }
	of == "lines" { for (i = split($0, word, /[ \t\r"=#]+/); i > 1; i--) name(word[i]) }
	of == "classes" { for (i = 1; i <= NF; i++) if ($i ~ /^lo=/) name(substr($i, 4)) }' \
	of=accounts - of=lines "$ttys" of=classes "$classes" | probe
finish ok
