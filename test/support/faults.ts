import { existsSync, readdirSync, readFileSync, renameSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { put } from "../../tools/hosts/tree";

// Inside the host's own PID namespace, these signal only the ancestors of the command that is running.
const STRIKE = `
ancestor=$PPID shells= session=
while :; do
  read -r _ name _ parent _ </proc/$ancestor/stat
  [ "$parent" = 1 ] && break
  case $name in "(sshd"*) session="$session $ancestor" ;; *) shells="$shells $ancestor" ;; esac
  ancestor=$parent
done
case $fault in
kill) kill -s KILL $shells; exit 1 ;;
cut) kill -s KILL $session ;;
edit) echo "# by hand" >>"$edited" ;;
esac`;

/** Makes every program on the host's PATH a step at which a fault can strike, just before the program runs. */
export function rig(host, edited = "/etc/ttys") {
  const at = (path) => join(host.tree, path);
  renameSync(at("bin"), at("real"));
  for (const name of readdirSync(at("real"))) {
    const script = `#!/bin/sh
if [ -f /var/run/fault ] && read -r fault when </var/run/fault; then
  echo ${name} >>/var/run/steps
  count=0
  while read -r _; do count=$((count + 1)); done </var/run/steps
  [ "$when" = "before-reload" ] && [ ${name} = ttyflags ] && count=$when
  # The two programs of a pipeline can both be listed before either counts, and only one of them may strike.
  if { [ "$count" = "$when" ] || [ "$count" -gt "$when" ]; } 2>/dev/null && /bin/mv /var/run/fault /var/run/fired 2>/dev/null; then
    echo "${name} $*" >/var/run/struck
    edited=${edited}
    ${STRIKE}
  fi
fi
exec ${at("real")}/${name} "$@"
`;
    put(host.tree, `rigged/${name}`, script, 0o755);
  }
  // A wrapper doubles the cost of a program, so they are on PATH only while armed. A script may be running meanwhile.
  const putOnPath = (folder) => {
    symlinkSync(folder, at("bin.new"));
    renameSync(at("bin.new"), at("bin"));
  };
  putOnPath("real");
  return {
    /** `when` is the number of a step, or "before-reload" for ttyflags, which comes between the rename and the HUP. */
    arm(fault, when) {
      for (const name of ["steps", "struck"]) rmSync(at(`var/run/${name}`), { force: true });
      put(host.tree, "var/run/fault", `${fault} ${when}\n`);
      putOnPath("rigged");
    },
    /** The step at which the fault struck, if it did. */
    disarm() {
      putOnPath("real");
      rmSync(at("var/run/fault"), { force: true });
      return existsSync(at("var/run/struck")) ? readFileSync(at("var/run/struck"), "utf8").trim() : undefined;
    },
  };
}
