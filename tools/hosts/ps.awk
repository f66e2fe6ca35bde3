# Turns Linux's `ps -o pid,ppid,etimes,stat,command` into what a BSD's ps shows of a stand-in host.
# A getty's terminal follows from the content of its node in /dev, which is a plain file there: see `Port` in stand-ins.ts.
# Each row of /var/run/logins is a line where someone has come to the getty that started at boot: `ttyu0` for a shell,
# or `ttyu0 login` for the password prompt. Each row of /var/run/jobs is the id and terminal of a job left behind.
function first_line(file,    line) {
	if ((getline line <file) < 0) line = "missing"
	close(file)
	return line
}

function age(seconds) {
	if (system_name !~ /^DragonFly/) return sprintf("%d:%02d", seconds / 60, seconds % 60)
	if (ENVIRON["ASKED"] !~ /lstart/) return ""
	seconds = 43200 - seconds
	return sprintf("Mon Jul  6 %02d:%02d:%02d 2020", seconds / 3600, seconds / 60 % 60, seconds % 60)
}

BEGIN {
	system_name = first_line("/var/run/uname")
	none = system_name ~ /^NetBSD/ ? "?" : system_name ~ /^(OpenBSD|DragonFly)/ ? "??" : "-"
	has_consdev = system_name ~ /^(Net|Open)BSD/
	console = first_line(has_consdev ? "/var/run/kern.consdev" : "/var/run/kern.console")
	sub(/^kern.consdev ?= ?/, "", console)
	sub(/,.*/, "", console)
	booted = first_line("/var/run/booted") + 0
	while ((getline <"/var/run/logins") > 0) in_use[$1] = $2 == "" ? "-sh" : $2
	while ((getline <"/var/run/jobs") > 0) jobs[$1] = $2
	heading = system_name !~ /^DragonFly/ ? "ELAPSED" : ENVIRON["ASKED"] ~ /lstart/ ? "STARTED" : ""
	has_ids = ENVIRON["ASKED"] ~ /sess/
	print (has_ids ? "SESS " : "") "PID PPID TTY " heading " WCHAN STAT COMMAND"
}

NR > 1 {
	seconds = $3 + ($1 <= booted ? 600 : 0)
	tty = $1 in jobs ? jobs[$1] : none
	wchan = "wait"
	state = $4 ($1 == 1 ? "s" : "")
	is_getty = $2 == 1 && $6 ~ /getty$/
	command = is_getty ? "" : $5 " "
	for (i = 6; i <= NF; i++) command = command $i " "
	if (is_getty) {
		# getty takes the word after the class as its device.
		port = first_line("/dev/" $8)
		if (port == "three-wire") port = first_line("/var/run/local." $1) == "missing" ? "carrier" : ""
		is_open = port == "" || port == "fast" || (port == "slow" && seconds > 2 && state !~ /^T/)
		if (is_open) tty = $8 ~ /^(console|constty)$/ && console != "missing" ? console : $8
		if (is_open) state = state "s"
		wchan = is_open ? "ttyin" : port != "carrier" ? "nanslp" : has_consdev ? "ttyopn" : "ttydcd"
		if ($NF in in_use && $1 <= booted) command = in_use[$NF]
	}
	# OpenBSD marks no leader, and tells of one only by the id of its session.
	session = state ~ /s/ ? $1 : 0
	if (system_name ~ /^OpenBSD/) gsub(/s/, "", state)
	print (has_ids ? session " " : "") $1, $2, tty, age(seconds), wchan, state, command
}
