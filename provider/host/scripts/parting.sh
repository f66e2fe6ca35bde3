#!/bin/sh
# Clears a port that has two gettys. The one that opens it last takes the terminal from the other, and if the other then
# exits first, NetBSD's kernel panics. So they are ended in the safe order, and whatever init starts in their place is
# kept stopped until the reload is over. That way nothing hangs on how long the reload takes.
# A port is cleared for new device flags too, where its getty waits for a carrier: OpenBSD would keep the old ones for good.

# shellcheck disable=SC2086,SC2154 # The lists are split on purpose, and commit.sh reads them.

count_sharer() {
	[ $kind = getty ] || return 1
	has "$shared" "$word" && sharing=$((sharing + 1))
	has "$flag_names" "$word" && has "$restart_names" "$word" && [ "$tty" = - ] && parted="$parted $word"
	false
}

# Stops what has yet to open the port, and picks the next to end: the one in the foreground, or else the youngest.
freeze_or_pick() {
	[ $kind = held ] || { [ $kind = getty ] && has "$parted" "$word"; } || return 1
	if [ "$tty" != - ] || has "ttydcd ttyopn" "$wchan"; then
		case $flags in *+*) age=-1 ;; esac
		[ -n "$next" ] && [ $age -gt $least ] || next=$pid least=$age
	elif ! has "$frozen" $pid; then
		kill -s STOP $pid 2>/dev/null
		frozen="$frozen $pid" calm=0
	fi
	false
}

# $1 is how many gettys must be on the port for them to be ended. It fails if they keep coming.
part_gettys() {
	sharing=0 parted='' calm=0 rounds=0 last_ended=''
	any_row count_sharer
	[ -n "$shared$parted" ] || return 0
	[ $sharing -lt $1 ] || parted="$parted $shared"
	# Two calm looks, since init may not have forked a successor by the first.
	while [ $calm -lt 2 ]; do
		[ $rounds -lt 30 ] || return 1
		next='' calm=$((calm + 1)) rounds=$((rounds + 1))
		any_row freeze_or_pick
		if [ -n "$next" ]; then
			# One that is still there waits for its output to drain.
			[ "$next" = "$last_ended" ] && sleep 1
			kill -s KILL $next 2>/dev/null
			last_ended=$next calm=0
		fi
		look
	done
}

thaw() {
	[ -z "$frozen" ] || kill -s KILL $frozen 2>/dev/null
	frozen=
}
