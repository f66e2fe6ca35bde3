#!/bin/sh
# How a commit looks at init's children. `plan/checks.ts` says what each of its lists of names means.

# shellcheck disable=SC2086,SC2154 # The lists are split on purpose, and commit.sh reads them.

has() {
	case " $1 " in *" $2 "*) ;; *) false ;; esac
}

# Sets $rows to six words for each child of init: pid, kind, terminal, age in seconds, wait channel and last word.
# The kind `held` is a child that still has init's own command, because init is starting or throttling its line.
look() {
	rows=$(list_processes | EVERYONE=$everyone awk '
		{ command = $6; for (i = 7; i <= NF; i++) command = command " " $i }
		$1 == 1 && $6 ~ /init$/ { init = command }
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
