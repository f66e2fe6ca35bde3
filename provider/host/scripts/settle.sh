#!/bin/sh
# Ends the processes that a reload alone would leave running.

# shellcheck disable=SC2086,SC2154 # The lists are split on purpose, and commit.sh reads them.

is_steady() {
	[ "$word" = "$name" ] && { [ $age -gt 5 ] || { [ $kind = getty ] && [ "$tty" != - ]; }; }
}

# init's own signal ends a process that is in good order, and then there is nothing to wait for.
needs_settling() {
	[ -n "$restart_names$frozen" ] && return
	[ -n "$watched" ] && [ -n "$renewed" ] && return
	for name in $stopping $renewed; do any_row is_steady || return 0; done
	false
}

# Finds what the trial has started on the lines to restart. A wrapper that has become a daemon no longer names its line,
# but is new, and unlike a daemon that someone else has started, it leads no session.
note_tried() {
	[ $kind = other ] && [ "$tty" = - ] && ! has "$bystanders" $pid || return 1
	has "$starting $restart_names" "$word" || case $flags in *s*) false ;; *) [ -n "$programs" ] ;; esac && tried="$tried $pid"
	false
}

is_outdated() {
	has "$tried" $pid && return
	case $kind in
	# A held child has the old command, and takes a HUP only as the end of its sleep.
	held) has "$held_before" $pid ;;
	getty) has "$ending" "$word" || has "$outgoing" $pid || { has "$held_before" $pid && has "$renewed" "$word"; } ;;
	login) has "$outgoing" $pid ;;
	# After a login the process is no longer a getty, so a session ends only if it is named, or is nobody's.
	*)
		if has "$others_before" $pid; then
			has "$evicted" $pid || has "$unattended" "$tty"
		else
			[ "$tty" = - ] && { has "$held_before" $pid || has "$ending" "$word"; }
		fi
		;;
	esac
}

end_outdated() {
	is_outdated || return 1
	ended=yes
	case $kind in
	held) kill -s KILL $pid ;;
	getty) kill -s HUP $pid ;;
	# FreeBSD's login ignores a HUP at its password prompt, and a shell ignores a TERM.
	*) kill -s HUP $pid && { [ "$tty" != - ] || has "$tried" $pid; } && kill -s TERM $pid ;;
	esac 2>/dev/null
	false
}

wake() {
	[ $kind = held ] && kill -s HUP $pid
	false
}

# After a reload, ends what init left running on the lines in $1, which are off now, and on those to restart.
settle() {
	ending="$1 $restart_names" ended=$frozen everyone=''
	# init must have read the new line before it sees the old process go.
	sleep 1
	look
	any_row end_outdated
	thaw
	[ -n "$ended" ] && [ -n "$restart_names$renewed$parted" ] || return 0
	# init throttles a line whose process ended young, and the new command should not wait half a minute for that.
	sleep 1
	look
	any_row wake
}
