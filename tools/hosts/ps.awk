# Turns Linux's `ps -o pid,ppid,etimes,command` into what a BSD's ps shows of a stand-in host.
# A getty's terminal follows from the content of its node in /dev, which is a plain file there: see `Port` in stand-ins.ts.
function first_line(file,    line) {
	if ((getline line <file) < 0) line = "missing"
	close(file)
	return line
}

BEGIN {
	system_name = first_line("/var/run/uname")
	none = system_name ~ /^NetBSD/ ? "?" : system_name ~ /^OpenBSD/ ? "??" : "-"
	console = first_line(none == "-" ? "/var/run/kern.console" : "/var/run/kern.consdev")
	sub(/^kern.consdev ?= ?/, "", console)
	sub(/,.*/, "", console)
	booted = first_line("/var/run/booted") + 0
	while ((getline line <"/var/run/logins") > 0) in_use[line] = 1
	print "PID PPID TTY ELAPSED WCHAN COMMAND"
}

NR > 1 {
	seconds = $3 + ($1 <= booted ? 600 : 0)
	tty = none
	wchan = "wait"
	is_getty = $2 == 1 && $5 ~ /getty$/
	command = is_getty ? "" : $4 " "
	for (i = 5; i <= NF; i++) command = command $i " "
	if (is_getty) {
		# getty takes the word after the class as its device.
		port = first_line("/dev/" $7)
		if (port == "" || (port == "slow" && seconds > 2)) tty = $7 ~ /^(console|constty)$/ && console != "missing" ? console : $7
		wchan = tty != none ? "ttyin" : port != "carrier" ? "nanslp" : none == "-" ? "ttydcd" : "ttyopn"
		if ($NF in in_use && $1 <= booted) command = "-sh"
	}
	printf "%d %d %s %d:%02d %s %s\n", $1, $2, tty, seconds / 60, seconds % 60, wchan, command
}
