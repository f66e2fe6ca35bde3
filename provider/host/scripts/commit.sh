#!/bin/sh
# Replaces the file and its record, then applies the change. The input ends with the new record and the new file.

# shellcheck disable=SC2015 # "A && B || finish" is meant: a failure of either ends the transaction.

. ./common.sh
. ./processes.sh
. ./ready.sh
. ./parting.sh
. ./settle.sh
. ./watch.sh

discard() {
	rm -rf "$file.bsd-ttys.$1" "$file.bsd-ttys.$1.old" "$state/run.$1"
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
	for other in "$sibling_state"/run.*; do
		[ -e "$other/lock" ] && is_running "${other##*.}" && finish busy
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
	# The copy is for its owner, mode and flags; its content is overwritten.
	cp -p "$file" "$new" && tail -c "+$((record_size + 1))" "$run/upload" >"$new" && cp "$file" "$run/backup" || finish unwritten
	has_sum "$new" "$new_sum" || finish garbled
	set -- "$new" "$run/record"
	# Made now, so that an undo needs no space.
	if [ -n "$watched" ]; then
		cp -p "$file" "$new.old" || finish unwritten
		set -- "$@" "$new.old" "$run/backup"
	fi
	# The braces, since NetBSD's sh says that it has no fsync before it redirects anything.
	{ fsync "$@" || sync "$@"; } 2>/dev/null || sync
	[ "$record" = "$state/record.json" ] || cp "$record" "$run/earlier" || finish unwritten
	for age in 4 3 2 1; do
		[ -f "$state/backup.$age" ] && mv -f "$state/backup.$age" "$state/backup.$((age + 1))"
	done
	mv -f "$run/backup" "$state/backup.1" && mv -f "$run/record" "$state/pending.json" || finish unwritten
	# Editors take no lock, so look once more at the last moment.
	has_sum "$file" "$old_sum" || withdraw_record changed
	mv -f "$new" "$file" || withdraw_record unwritten
	# A crash during the trial must not keep the new file and lose the record that says so.
	[ -z "$watched" ] || sync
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

set_device_flags() {
	unapplied='' untriable=''
	for name in $flag_names; do
		# OpenBSD's gives its reason only with -v, and then also speaks when all is well.
		said=''
		case $name in -*) false ;; *) said=$(ttyflags -v "$name" 2>&1) ;; esac && continue
		unapplied=yes
		has "$watched" "$name" && is_swap && untriable=yes
		printf '%s\n' "$name"
		printf '%s\n' "$said" >&2
	done
}

# Puts the old file back, and ends with the status $1. Until the record follows, a later run knows that this is owed.
undo() {
	if [ -z "$is_undone" ]; then
		has_sum "$file" "$new_sum" && mv -f "$new.old" "$file" || finish not-undone
	fi
	evicted='' bystanders=$others_before
	note_processes
	any_row note_tried
	# A getty that has shared its port, however briefly, hears nothing more.
	part_gettys 1
	set_device_flags >/dev/null 2>&1
	reload_init || [ "$1" = reload-undone ] || finish not-undone
	settle "$starting"
	section restored
	watched=$restored
	[ -z "$watched" ] || watch_lines '' || withdraw_record unrestored
	withdraw_record "$1"
}

# Takes up a trial that was cut off. The last backup is what its undo would have put back.
resume() {
	mv -f "$run/record" "$state/pending.json" || finish unwritten
	new_sum=$old_sum
	if has_sum "$file" "$undo_sum"; then
		is_undone=yes
		undo undone
	fi
	has_sum "$state/backup.1" "$undo_sum" || return 0
	cp -p "$file" "$new.old" && cat "$state/backup.1" >"$new.old" || finish unwritten
}

read -r old_sum && read -r old_record_sum && read -r sibling_sum && read -r undo_sum && read -r new_sum &&
	read -r new_record_sum && read -r reload && IFS= read -r reload_command && read -r flag_names &&
	read -r restart_names && read -r last && read -r probed && read -r idle && read -r evicted && read -r unattended &&
	read -r starting && read -r stopping && read -r renewed && read -r shared && read -r programs &&
	read -r watched && read -r restored ||
	exit 1
run=$state/run.$$ new=$file.bsd-ttys.$$ frozen='' parted='' tried='' is_undone=''
# Once begun, go on to the end even if the connection is lost.
trap : HUP PIPE
trap 'exit 1' INT TERM
trap 'thaw; discard $$' EXIT
umask 022
[ -d "$state" ] || mkdir -p "$state" || finish unwritten
umask 077
[ -e "$run" ] || [ -e "$new" ] && discard $$
# The upload comes before the lock, so that a stalled connection holds nobody up.
mkdir "$run" && cat >"$run/upload" || finish unwritten
record_size=${new_record_sum#* }
# dd's report is held back in a variable, since a full disk would swallow one kept in a file.
report=$(dd if="$run/upload" of="$run/record" bs="$record_size" count=1 2>&1) || {
	printf '%s\n' "$report" | awk '!/records (in|out)|bytes/' >&2
	finish unwritten
}
has_sum "$run/record" "$new_record_sum" || finish garbled

lock
find_record "$state"
has_sum "$record" "$old_record_sum" && has_sum "$file" "$old_sum" || finish changed
[ -z "$sibling_sum" ] || has_sum "$sibling" "$sibling_sum" || finish changed

# Names hold no blanks, but may hold what a pattern would match.
set -f
section hardware
have_hardware || finish no-hardware
note_processes
are_idle || finish changed
part_gettys 2 || finish busy
if [ -n "$undo_sum" ]; then
	resume
elif [ "$new_sum" = same ]; then
	mv -f "$run/record" "$state/pending.json" || finish unwritten
else
	replace_file
fi

section unapplied
set_device_flags
[ "$last" != no ] || finish ok
# A trial with the old flags would say nothing of the next boot.
[ -z "$untriable" ] || undo flags-undone
if ! reload_init; then
	# An untried swap would otherwise come into force at the next boot.
	is_swap && undo reload-undone
	finish reload-failed
fi
needs_settling && settle "$stopping"
if [ -n "$watched" ]; then
	section watch
	# After a reboot, whoever is on the new line has come in through it.
	if [ -n "$undo_sum" ]; then watch_lines ''; else watch_lines "$others_before"; fi || undo undone
	# What could not be judged during a boot or a shutdown stays owed, if a login hangs on it.
	[ $waits -ge 10 ] && is_swap && finish unjudged
fi
[ "$last:$unapplied" = if-flagged:yes ] || mv -f "$state/pending.json" "$state/record.json"
finish ok
