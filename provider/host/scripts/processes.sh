#!/bin/sh
# How a commit looks at init's children. `plan/checks.ts` and `plan/trial.ts` say what each of its lists means.

# shellcheck disable=SC2086,SC2154 # The lists are split on purpose, and commit.sh reads them.

has() {
	case " $1 " in *" $2 "*) ;; *) false ;; esac
}

# Sets $rows to eight words for each child of init: pid, kind, terminal, age in seconds, wait channel, state, and the
# last two words of its command. The kind `held` still has init's own command, because init is starting or throttling
# its line, and `login` has let nobody in yet. `host/processes.ts` tells them apart in the same way, and says why.
look() {
	rows=$(list_processes | EVERYONE=$everyone SYSTEM=$identity awk '
		{ command = $7; for (i = 8; i <= NF; i++) command = command " " $i }
		$6 ~ /^Z/ || command ~ /<defunct>|^.getty.$/ { next }
		ENVIRON["SYSTEM"] !~ /^OpenBSD/ { parents[$2] }
		$1 == 1 && $7 ~ /init$/ { init = command; marks_leaders = $6 ~ /s/ }
		{ is_rc = $7 ~ /sh$/ && command ~ / \/etc\/rc( |$)/ }
		NR > 1 && ($2 == 1 || ENVIRON["EVERYONE"] != "") {
			count = split($4, time, /[-:]/)
			last = NF - ($NF ~ /^\(.*\)$/)
			pid[++n] = $1
			commands[n] = command
			left_behind[n] = $2 == 1 && $6 !~ /s/ && ($3 !~ /^[-?]/ || is_rc)
			kind[n] = $7 ~ /^\/.*getty$/ || $8 ~ /^\/.*getty$/ ? "getty" : is_rc ? "rc" : $7 ~ /(^|\/)login$/ ? "login" : "other"
			rest[n] = ($3 ~ /^[-?]/ ? "-" : $3) " " (count == 2 ? time[1] * 60 + time[2] : 3600) " " $5 " " $6 " " $(last - 1) " " $last
		}
		END {
			for (i = 1; i <= n; i++) if (!marks_leaders || !left_behind[i])
				print pid[i], (commands[i] == init ? "held" : kind[i] == "login" && (pid[i] in parents) ? "other" : kind[i]), rest[i]
		}')
}

# Runs a function on each row until it succeeds.
any_row() {
	test=$1
	set -- $rows
	while [ $# -ge 8 ]; do
		pid=$1 kind=$2 tty=$3 age=$4 wchan=$5 flags=$6 given=$7 word=$8
		shift 8
		$test && return
	done
	false
}

sort_row() {
	case $kind in
	held) held="$held $pid" holding=$((holding + 1)) ;;
	other) others="$others $pid" ;;
	getty) has "$restart_names $renewed" "$word" && doomed="$doomed $pid" ;;
	login) has "$idle" "$tty" && doomed="$doomed $pid" ;;
	esac
	false
}

# Notes what runs before a reload. $outgoing are the gettys and login prompts that have to end.
note_processes() {
	rows='' held='' holding=0 others='' doomed='' everyone=''
	[ -z "$idle$stopping$renewed$restart_names$shared$watched" ] || look
	any_row sort_row
	held_before=$held holding_before=$holding others_before=$others outgoing=$doomed
}
