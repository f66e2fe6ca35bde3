#!/bin/sh
# Watches lines come up after a reload.

# shellcheck disable=SC2086,SC2154 # The lists are split on purpose, and commit.sh reads them.

is_proof() {
	has "$outgoing" $pid && return 1
	case $proof:$kind in
	*:held | *:rc) false ;;
	named:*) [ "$word" = "$name" ] || [ "$tty" = "$terminal" ] ;;
	*:getty)
		[ "$word" = "$name" ] && has "* $given" "$argument" && { [ "$tty" != - ] || { [ $proof != prompt ] && has "ttydcd ttyopn" "$wchan"; }; }
		;;
	program:*)
		has "$bystanders" $pid || [ $age -lt 4 ] && return 1
		# A wrapper that becomes a daemon no longer names its line. One that forks a daemon and exits is throttled.
		[ "$word" = "$name" ] || { ! has "$watched" "$word" && ! has "$unnamed" $pid && [ $holding -le $holding_before ] && unnamed="$unnamed $pid"; }
		;;
	# Someone has logged in already, or getty has done so for them.
	*) [ "$tty" = "$terminal" ] && ! has "$bystanders" $pid ;;
	esac
}

is_swap() {
	case "$watched " in *" prompt one "* | *" program one "* | *" named one "*) ;; *) false ;; esac
}

is_rc() {
	[ $kind = rc ]
}

# Sets $dead to the lines that fail the change, and $proven to the processes that pass it.
judge_lines() {
	dead='' proven='' unnamed='' untried='' successor='' holding=0
	any_row sort_row
	set -- $watched
	while [ $# -ge 5 ]; do
		name=$1 terminal=$2 argument=$3 proof=$4 need=$5
		shift 5
		if any_row is_proof && proven="$proven $pid" && has "$earlier" $pid; then
			[ $need = one ] && successor=$name
		elif [ $need = one ]; then
			untried="$untried $name"
		else
			dead="$dead $name"
		fi
		# A line can be watched for both needs, by one process.
		[ $need = each ] && [ "${5:-}" = one ] && unnamed=
	done
	[ -n "$successor" ] || dead=$dead$untried
}

# A process counts once two looks in a row have found it: one that dies at once comes back under a new id.
# It prints the lines that are dead, or that it could not judge them. The processes in $1 prove nothing.
watch_lines() {
	bystanders=$1 looks=0 waits=0 proven='' everyone=''
	case "$watched " in *" named each "* | *" named one "*) everyone=yes ;; esac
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
		# init also throttles a sound line, if its last process ended young. So that gets one more chance in time.
		[ $looks = 3 ] && any_row wake
	done
	printf '%s\n' $dead
	false
}
