#!/bin/sh
# Usage: loader.sh FILE [SETTING...]
# Keeps the settings in a marked block at the end of FILE, where they win. With none, takes the block out again.
set -eu
file=$1
shift
new=$file.serial-console
trap 'rm -f "$new"' EXIT

# The first mark remembers whether the block is the file's only reason to exist.
origin=" (new file)"
if [ -e "$file" ]; then
  awk '$0 == "# begin serial console (new file)" { found = 1 } END { exit !found }' "$file" || origin=
  cp -p "$file" "$new"
  awk '/^# begin serial console/ { ours = 1 } !ours { print } /^# end serial console/ { ours = 0 }' "$file" >"$new"
else
  (umask 022 && : >"$new")
fi

[ $# -eq 0 ] || printf '%s\n' "# begin serial console$origin" "$@" "# end serial console" >>"$new"
if [ -s "$new" ] || [ -z "$origin" ]; then
  mv -f "$new" "$file"
else
  rm -f "$file"
fi
sync
