#!/bin/sh
# What must hold just before the write: the ports are there, and nobody has logged in since the survey.

# shellcheck disable=SC2086,SC2154 # The lists are split on purpose, and commit.sh reads them.

# Opening the port is the only way to tell a node from a device.
have_hardware() {
	missing=
	for name in $probed; do
		case $(stty -f "/dev/$name" speed 2>&1) in *"not configured"*) missing=yes && printf '%s\n' "$name" ;; esac
	done
	[ -z "$missing" ]
}

is_newcomer() {
	[ $kind = other ] && has "$idle" "$tty" && ! has "$unattended" "$tty"
}

are_idle() {
	! any_row is_newcomer
}
