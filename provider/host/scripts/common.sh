#!/bin/sh
# The start of every script that runs on a host. They need only /bin/sh and the tools that all five BSDs share.
#
# Every value arrives on standard input, one to a line, and is only ever expanded inside quotes. Output is a series
# of sections, each opened by a line with a random mark, so that nothing a start-up file prints can pass for one.

# shellcheck disable=SC2034 # Not every script uses all that is set here.

LC_ALL=C
PATH=$PATH:/sbin:/usr/sbin
export LC_ALL PATH

section() {
	echo
	echo "$mark $1"
}

finish() {
	section status
	echo "$1"
	exit 0
}

# Sets $found to $1 with links followed as a process inside $root would follow them, so none leads out of it.
resolve() {
	found='' rest=$1 hops=0
	while [ -n "$rest" ]; do
		part=${rest%%/*}
		case $rest in */*) rest=${rest#*/} ;; *) rest= ;; esac
		case $part in
		'' | .) ;;
		..) found=${found%/*} ;;
		*)
			if [ ! -L "$root$found/$part" ]; then
				found=$found/$part
			elif [ $hops -gt 32 ] || ! link=$(readlink "$root$found/$part"); then
				found=/dev/null/broken-link rest=
			else
				hops=$((hops + 1))
				case $link in /*) found= ;; esac
				rest=$link/$rest
			fi
			;;
		esac
	done
}

list_processes() {
	case $identity in
	DragonFly\ *) ps -axww -o pid -o ppid -o tty -o lstart -o wchan -o stat -o command | with_ages ;;
	OpenBSD\ *) ps -axww -o sess -o pid -o ppid -o tty -o etime -o wchan -o stat -o command | with_leaders ;;
	*) ps -axww -o pid -o ppid -o tty -o etime -o wchan -o stat -o command ;;
	esac
}

# OpenBSD's kernel no longer marks the leader of a session, whose state has an `s` elsewhere. It gives the session's id.
with_leaders() {
	awk '$1 == $2 { $7 = $7 "s" } { $1 = ""; print }'
}

# DragonFly's ps has no etime, so each start becomes an age, counted back from that of the youngest process: ps itself.
# A month counts as 31 days, which can only make a process seem older.
with_ages() {
	awk 'NR == 1 { sub(/STARTED/, "ELAPSED"); print; next }
		{ month = index(" JanFebMarAprMayJunJulAugSepOctNovDec", $5) }
		!month || split($7, time, ":") != 3 { print; next }
		{
			start[++n] = ((($8 * 12 + (month - 2) / 3) * 31 + $6) * 24 + time[1]) * 3600 + time[2] * 60 + time[3]
			if (start[n] > now) now = start[n]
			head[n] = $1 " " $2 " " $3
			for (i = 9; i <= NF; i++) tail[n] = tail[n] " " $i
		}
		END { for (i = 1; i <= n; i++) printf "%s %d:%02d%s\n", head[i], (now - start[i]) / 60, (now - start[i]) % 60, tail[i] }'
}

# A transaction that has not finished leaves its record under the other name.
find_record() {
	record=$1/record.json
	[ -f "$1/pending.json" ] && record=$1/pending.json
}

# A process id alone could have been reused, so the command line must be ours too. If ps cannot say, it is running.
is_running() {
	if command=$(ps -ww -p "$1" -o command 2>/dev/null); then
		case $command in *bsd-ttys*) return 0 ;; *) return 1 ;; esac
	fi
	kill -0 "$1" 2>/dev/null
}

read -r mark && IFS= read -r root && IFS= read -r path && read -r dialect && read -r subject || exit 1
section started

identity=$(uname -srm)
inits=/etc/ttys
case ${dialect:-$identity} in
netbsd | NetBSD\ *)
	resolve "/etc/ttys.${identity##* }"
	[ -e "$root$found" ] && inits=$found
	;;
esac
resolve "$inits"
inits=$found
[ -z "$path" ] || resolve "$path"
ttys=$root$found
resolve "/var/db/bsd-ttys$found"
ttys_state=$root$found
resolve /etc/gettytab
gettytab=$root$found
resolve "/var/db/bsd-ttys$found"
gettytab_state=$root$found
# A way in rests on both files, so each transaction minds the other one too.
file=$ttys state=$ttys_state sibling=$gettytab sibling_state=$gettytab_state
[ "$subject" = ttys ] || file=$gettytab state=$gettytab_state sibling=$ttys sibling_state=$ttys_state
