#!/bin/sh
# Ends the processes that a reload alone would leave running, or would end in the wrong order.

# shellcheck disable=SC2086,SC2154 # The lists are split on purpose, and commit.sh reads them.

find_youngest() {
	if [ $kind = getty ] && has "$shared" "$word"; then
		[ $sharing -gt 0 ] && [ $age -gt $least ] || youngest=$pid least=$age
		sharing=$((sharing + 1))
	fi
	false
}

is_youngest() {
	[ $pid = $youngest ]
}

# A getty takes the terminal from one that has it. If the first then exits while the second has it, NetBSD's kernel
# can panic. So the second is ended here, and its successor waits two seconds before it opens the port.
part_gettys() {
	sharing=0
	any_row find_youngest
	[ $sharing -gt 1 ] && kill -s HUP $youngest || return 0
	for _ in 1 2 3 4 5 6 7 8; do
		look
		any_row is_youngest || break
	done
	look
	note_held
}

is_steady() {
	[ "$word" = "$name" ] && { [ $age -gt 5 ] || { [ $kind = getty ] && [ "$tty" != - ]; }; }
}

# init's own signal ends a process that is in good order, and then there is nothing to wait for.
needs_settling() {
	[ -n "$restart_names$shared" ] && return
	for name in $stopping $renewed; do any_row is_steady || return 0; done
	false
}

# A held child has the old command, and takes a HUP only as the end of its sleep. After a login the process is no
# longer a getty, and was there before, so this cannot end a session.
end_outdated() {
	if has "$held_before" $pid; then
		[ $kind = getty ] && ! has "$ending $renewed" "$word" && return 1
	elif has "$others_before" $pid || [ $kind = held ] || ! has "$ending" "$word"; then
		return 1
	fi
	signal=HUP ended=yes
	[ $kind = held ] && signal=KILL
	kill -s $signal $pid
	false
}

end_evicted() {
	has "$others_before" $pid && has "$evicted" "$tty" && kill -s TERM $pid
	false
}

wake() {
	[ $kind = held ] && kill -s HUP $pid
	false
}

# After a reload, ends what init left running on the lines in $1, which are off now, and on those to restart.
settle() {
	ending="$1 $restart_names" ended='' everyone=''
	# init must have read the new line before it sees the old process go.
	sleep 1
	look
	any_row end_evicted
	any_row end_outdated
	[ -n "$ended" ] && [ -n "$restart_names$renewed" ] || return 0
	# init throttles a line whose process ended young, and the new command should not wait half a minute for that.
	sleep 1
	look
	any_row wake
}
