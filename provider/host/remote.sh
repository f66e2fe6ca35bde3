#!/bin/sh
# The host's side of a transaction. It runs under the /bin/sh of all five BSDs, with only the tools that they share.
#
# Every value arrives on standard input, one to a line, and is only ever expanded inside quotes. Output is a series
# of sections, each opened by a line with a random mark, so that nothing a start-up file prints can pass for one.

# shellcheck disable=SC2015 # "A && B || finish" is meant: a failure of either ends the transaction.

LC_ALL=C
PATH=$PATH:/sbin:/usr/sbin
export LC_ALL PATH
BACKUPS='4 3 2 1'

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

locate() {
	identity=$(uname -srm)
	if [ -z "$path" ]; then
		path=/etc/ttys
		case ${dialect:-$identity} in
		netbsd | NetBSD\ *)
			resolve "/etc/ttys.${identity##* }"
			[ -e "$root$found" ] && path=$found
			;;
		esac
	fi
	resolve "$path"
	file=$root$found
	resolve "/var/db/bsd-ttys$found"
	state=$root$found
}

# A transaction that has not finished leaves its record under the other name.
find_record() {
	record=$state/record.json
	[ -f "$state/pending.json" ] && record=$state/pending.json
}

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

survey() {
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
	section record
	find_record
	[ -r "$record" ] && cat "$record"

	section conditions
	[ "$record" = "$state/pending.json" ] && echo unfinished
	[ -w "$file" ] && [ -w "${file%/*}/" ] && echo file-writable
	nearest=$state
	while [ -n "$nearest" ] && [ ! -e "$nearest" ]; do nearest=${nearest%/*}; done
	[ -w "$nearest/" ] && echo record-writable
	for other in "$state"/run.*; do
		[ -d "$other" ] && ! is_running "${other##*.}" && echo debris
	done
	resolve /etc/master.passwd
	# Only the verdict leaves the host, never the hash.
	[ -r "$root$found" ] && awk -F: '$1 == "root" && $2 ~ /^[*!]/ { print "root-locked" }' <"$root$found"

	section stat
	stat -f '%u %g %Lp %f' "$file" 2>/dev/null
	section df
	df -Pk "$file" 2>/dev/null
	section who
	who
	case $identity in FreeBSD\ * | DragonFly\ *)
		section jailed
		sysctl -n security.jail.jailed 2>/dev/null
		section console
		sysctl -n kern.console 2>/dev/null
		;;
	esac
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
	# The programs that the file names, since a line may be turned on without its command being declared.
	awk -F '[ \t\r"=#]+' '{ for (i = 2; i <= NF; i++) if ($i ~ /^\// && !seen[$i]++) print $i }' <"$file" | probe
	finish ok
}

# A process id alone could have been reused, so the command line must be ours too. If ps cannot say, it is running.
is_running() {
	if command=$(ps -ww -p "$1" -o command= 2>/dev/null); then
		case $command in *bsd-ttys*) return 0 ;; *) return 1 ;; esac
	fi
	kill -0 "$1" 2>/dev/null
}

discard() {
	rm -rf "$file.bsd-ttys.$1" "$state/run.$1"
}

# Each contender raises its own flag and then looks for others, so two can never both go on. Unlike one shared
# lock, a dead contender's flag can be removed without the risk of removing a live one's.
lock() {
	true >"$run/lock" || finish unwritten
	for other in "$state"/run.*; do
		[ "$other" = "$run" ] && continue
		if ! is_running "${other##*.}"; then
			discard "${other##*.}"
		elif [ -e "$other/lock" ]; then
			finish busy
		fi
	done
}

has_sum() {
	sum='4294967295 0'
	[ -f "$1" ] && sum=$(cksum <"$1")
	# shellcheck disable=SC2086 # Split on purpose: systems differ in the blanks between the two numbers.
	set -- "$2" $sum
	[ "$1" = "$2 $3" ]
}

replace_file() {
	new=$file.bsd-ttys.$$
	# The copy is for its owner, mode and flags; its content is overwritten.
	cp -p "$file" "$new" && cat "$run/content" >"$new" && cp "$file" "$run/backup" || finish unwritten
	has_sum "$new" "$new_sum" || finish garbled
	fsync "$new" "$run/record" 2>/dev/null || sync "$new" "$run/record" 2>/dev/null || sync
	[ "$record" = "$state/record.json" ] || cp "$record" "$run/earlier" || finish unwritten
	for age in $BACKUPS; do
		[ -f "$state/backup.$age" ] && mv -f "$state/backup.$age" "$state/backup.$((age + 1))"
	done
	mv -f "$run/backup" "$state/backup.1" && mv -f "$run/record" "$state/pending.json" || finish unwritten
	# Editors take no lock, so look once more at the last moment.
	has_sum "$file" "$old_sum" || withdraw_record changed
	mv -f "$new" "$file" || withdraw_record unwritten
}

withdraw_record() {
	if [ -f "$run/earlier" ]; then mv -f "$run/earlier" "$state/pending.json"; else rm -f "$state/pending.json"; fi
	finish "$1"
}

reload_init() {
	case $reload in
	none) ;;
	signal)
		case $identity in
		FreeBSD\ * | NetBSD\ * | OpenBSD\ * | DragonFly\ *) kill -s HUP 1 ;;
		*) false ;;
		esac
		;;
	*)
		# Through a file, so that a daemon which it starts cannot hold the connection open.
		/bin/sh -c "$reload_command" >"$run/output" 2>&1 || {
			cat "$run/output" >&2
			false
		}
		;;
	esac
}

list_processes() {
	ps -axww -o pid= -o ppid= -o command=
}

# After a login the process is no longer a getty, so this cannot match a session.
restart_getty() {
	for pid in $(list_processes | LINE=$1 awk '$2 == 1 && $3 ~ /getty$/ && $NF == ENVIRON["LINE"] { print $1 }'); do
		kill -s HUP "$pid"
	done
}

# Runs $1 for each of the names in $2, which never hold blanks.
for_each() {
	set -f
	for name in $2; do "$1" "$name"; done
	set +f
}

apply_flags() {
	case $1 in -*) false ;; *) ttyflags -v "$1" >&2 ;; esac || printf '%s\n' "$1"
}

commit() {
	read -r old_sum && read -r old_record_sum && read -r new_sum && read -r new_record_sum &&
		read -r reload && IFS= read -r reload_command && read -r flag_names && read -r restart_names && read -r last || exit 1
	run=$state/run.$$
	# Once begun, go on to the end even if the connection is lost.
	trap : HUP PIPE
	trap 'discard $$' EXIT
	umask 022
	[ -d "$state" ] || mkdir -p "$state" || finish unwritten
	umask 077
	[ -e "$run" ] || [ -e "$file.bsd-ttys.$$" ] && discard $$
	# The upload comes before the lock, so that a stalled connection holds nobody up.
	mkdir "$run" && cat >"$run/upload" || finish unwritten
	# dd's report is held back in a variable, since a full disk would swallow one kept in a file.
	report=$({ dd bs="${new_record_sum#* }" count=1 of="$run/record" && cat >"$run/content"; } <"$run/upload" 2>&1) || {
		printf '%s\n' "$report" | awk '!/records (in|out)|bytes/' >&2
		finish unwritten
	}
	has_sum "$run/record" "$new_record_sum" || finish garbled

	lock
	find_record
	has_sum "$record" "$old_record_sum" && has_sum "$file" "$old_sum" || finish changed
	if [ "$new_sum" = same ]; then
		mv -f "$run/record" "$state/pending.json" || finish unwritten
	else
		replace_file
	fi

	section unapplied
	for_each apply_flags "$flag_names"
	[ "$last" = yes ] || finish ok
	reload_init || finish reload-failed
	if [ -n "$restart_names" ]; then
		# init must have read the new line before it sees the old getty go.
		sleep 1
		for_each restart_getty "$restart_names"
	fi
	mv -f "$state/pending.json" "$state/record.json"
	finish ok
}

processes() {
	section processes
	list_processes
	section who
	who
	finish ok
}

read -r mark && read -r operation && IFS= read -r root && IFS= read -r path && read -r dialect || exit 1
section started
locate
case $operation in
survey) survey ;;
commit) commit ;;
processes) processes ;;
esac
