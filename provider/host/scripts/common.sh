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
	ps -axww -o pid -o ppid -o tty -o etime -o wchan -o command
}

# A transaction that has not finished leaves its record under the other name.
find_record() {
	record=$state/record.json
	[ -f "$state/pending.json" ] && record=$state/pending.json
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
[ "$subject" = gettytab ] && resolve /etc/gettytab
file=$root$found
resolve "/var/db/bsd-ttys$found"
state=$root$found
