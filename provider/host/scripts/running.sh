#!/bin/sh
# The part of a commit that looks at the running system. `plan/checks.ts` says what each list of names means.

# shellcheck disable=SC2086,SC2154 # The lists are split on purpose, and commit.sh reads them.

has() {
	case " $1 " in *" $2 "*) ;; *) false ;; esac
}

# Opening the port is the only way to tell a node from a device.
have_hardware() {
	missing=
	for name in $probed; do
		case $(stty -f "/dev/$name" speed 2>&1) in *"not configured"*) missing=yes && printf '%s\n' "$name" ;; esac
	done
	[ -z "$missing" ]
}

# Sets $rows to six words for each child of init: pid, kind, terminal, age in seconds, wait channel and last word.
# The kind `held` is a child that still has init's own command, because init is starting or throttling its line.
look() {
	rows=$(list_processes | EVERYONE=$everyone awk '
		{ command = $6; for (i = 7; i <= NF; i++) command = command " " $i }
		$1 == 1 { init = command }
		NR > 1 && ($2 == 1 || ENVIRON["EVERYONE"] != "") && command !~ /<defunct>|^.getty.$/ {
			count = split($4, time, /[-:]/)
			pid[++n] = $1
			commands[n] = command
			kind[n] = $6 ~ /^\/.*getty$/ || $7 ~ /^\/.*getty$/ ? "getty" : $7 == "/etc/rc" ? "rc" : "other"
			rest[n] = ($3 ~ /^[-?]/ ? "-" : $3) " " (count == 2 ? time[1] * 60 + time[2] : 3600) " " $5
			rest[n] = rest[n] " " ($NF ~ /^\(.*\)$/ ? $(NF - 1) : $NF)
		}
		END { for (i = 1; i <= n; i++) print pid[i], (commands[i] == init ? "held" : kind[i]), rest[i] }')
}

# Runs a function on each row until it succeeds.
any_row() {
	test=$1
	set -- $rows
	while [ $# -ge 6 ]; do
		pid=$1 kind=$2 tty=$3 age=$4 wchan=$5 word=$6
		shift 6
		$test && return
	done
	false
}

sort_row() {
	case $kind in
	held) held="$held $pid" holding=$((holding + 1)) ;;
	other) others="$others $pid" ;;
	esac
	false
}

note_held() {
	held=''
	any_row sort_row
	held_before=$held
}

note_processes() {
	rows='' held='' holding=0 others='' everyone=''
	[ -z "$idle$stopping$renewed$restart_names$watched" ] || look
	any_row sort_row
	held_before=$held holding_before=$holding others_before=$others
}

is_newcomer() {
	[ $kind = other ] && has "$idle" "$tty"
}

are_idle() {
	! any_row is_newcomer
}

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

is_proof() {
	case $proof:$kind in
	*:held | *:rc) false ;;
	named:*) [ "$word" = "$name" ] || [ "$tty" = "$terminal" ] ;;
	*:getty)
		[ "$word" = "$name" ] && { [ "$tty" != - ] || { [ $proof != prompt ] && has "ttydcd ttyopn" "$wchan"; }; }
		;;
	program:*)
		has "$others_before" $pid || [ $age -lt 4 ] && return 1
		# A wrapper that becomes a daemon no longer names its line. One that forks a daemon and exits is throttled.
		[ "$word" = "$name" ] || { ! has "$watched" "$word" && ! has "$unnamed" $pid && [ $holding -le $holding_before ] && unnamed="$unnamed $pid"; }
		;;
	# Someone has logged in already, or getty has done so for them.
	*) [ "$tty" = "$terminal" ] && ! has "$others_before" $pid ;;
	esac
}

is_rc() {
	[ $kind = rc ]
}

# Sets $dead to the lines that fail the change, and $proven to the processes that pass it.
judge_lines() {
	dead='' proven='' unnamed='' untried='' successor='' holding=0
	any_row sort_row
	set -- $watched
	while [ $# -ge 4 ]; do
		name=$1 terminal=$2 proof=$3 need=$4
		shift 4
		if any_row is_proof && proven="$proven $pid" && has "$earlier" $pid; then
			[ $need = one ] && successor=$name
		elif [ $need = one ]; then
			untried="$untried $name"
		else
			dead="$dead $name"
		fi
		# A line can be watched for both needs, by one process.
		[ $need = each ] && [ "${4:-}" = one ] && unnamed=
	done
	[ -n "$successor" ] || dead=$dead$untried
}

# A process counts once two looks in a row have found it: one that dies at once comes back under a new id.
# It prints the lines that are dead, or that it could not judge them.
watch_lines() {
	looks=0 waits=0 proven='' everyone=''
	has "$watched" named && everyone=yes
	while [ $looks -lt 12 ]; do
		sleep 1
		look
		if any_row is_rc; then
			waits=$((waits + 1))
			[ $waits -lt 10 ] && continue
			echo booting
			return 0
		fi
		earlier=$proven looks=$((looks + 1))
		judge_lines
		[ -z "$dead" ] && return
	done
	printf '%s\n' $dead
	# For the undo, what is held now is what has the wrong command.
	everyone=''
	look
	note_held
	false
}
