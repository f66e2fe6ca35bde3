#!/bin/sh
# Turns new PID and mount namespaces into a stand-in BSD host, then becomes its init.
# Usage: boot.sh TREE SH OUTER_MOUNT_NAMESPACE INIT_COMMAND...
set -eu
tree=$1 shell=$2 outer=$3
shift 3

# This host gets `kill -s HUP 1` and has its /etc written, so it must be nothing but its own.
if [ $$ != 1 ] || [ "$(readlink /proc/self/ns/mnt)" = "$outer" ] || ! grep -q boot.sh /proc/1/cmdline; then
	echo "boot.sh: not in PID and mount namespaces of its own" >&2
	exit 1
fi
mount --make-rprivate /

for device in null zero random urandom tty; do
	: >"$tree/dev/$device"
	mount --bind "/dev/$device" "$tree/dev/$device"
done
ln -s /proc/self/fd "$tree/dev/fd"
if [ -d /usr/libexec/sudo ]; then
	mkdir "$tree/usr/libexec/sudo"
	mount --bind /usr/libexec/sudo "$tree/usr/libexec/sudo"
fi
[ "$(readlink -f "$shell")" = "$(readlink -f /bin/sh)" ] || mount --bind "$shell" /bin/sh
mount -t tmpfs tmpfs /run
mkdir /run/sshd
for folder in dev usr/libexec var etc; do mount --rbind "$tree/$folder" "/$folder"; done

/usr/sbin/sshd -f /etc/ssh/sshd_config -E "$tree/sshd.log" </dev/null
while [ ! -s /run/sshd.pid ]; do
	if grep -q 'Cannot bind' "$tree/sshd.log"; then
		echo "boot.sh: the port is taken" >&2
		exit 1
	fi
	sleep 0.01
done
exec "$@"
