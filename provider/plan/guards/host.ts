import { dialectOf } from "../../format/dialects";
import type { Facts } from "../../system/system";
import type { Finding } from "../findings";
import type { Situation } from "../situation";

/** The user and system flags for immutable, append-only and undeletable: each stops a rename over the file. */
const UNREPLACEABLE = 0x2 | 0x4 | 0x10 | 0x20000 | 0x40000 | 0x100000;

const APPLIANCES = [
  {
    name: "pfSense",
    markers: ["/etc/inc/pfsense-utils.inc"],
    fate: "rewrites the console and serial lines at boot. Set those in its web interface.",
  },
  {
    name: "OPNsense",
    markers: ["/usr/local/opnsense"],
    fate: "rewrites the console and serial lines at boot. Set those in its web interface.",
  },
  {
    name: "TrueNAS",
    markers: ["/data/freenas-v1.db", "/usr/local/bin/midclt"],
    fate: "generates the whole file again at boot. Use its console settings.",
  },
  {
    name: "NanoBSD",
    markers: ["/etc/nanobsd.conf", "/etc/diskless"],
    fate: "keeps /etc in memory, so the edit is lost at reboot. Save the file to /cfg.",
  },
  {
    name: "XigmaNAS",
    markers: [],
    // A `-full` installation keeps /etc on its disk.
    platform: /^\w+-(embedded|liveCD|liveUSB)$/m,
    fate: "loads /etc into memory from its image, so the edit is lost at reboot. Use its console settings, or a command script.",
  },
];

export const APPLIANCE_MARKERS: readonly string[] = APPLIANCES.flatMap((appliance) => appliance.markers);

/** PID 1 on another kind of system is not an init that reads ttys, and is never signalled. */
export function isBsd(facts: Facts): boolean {
  return dialectOf(facts.system, facts.release) !== undefined;
}

/** Whether a write is followed by a reload: a command always is, and a signal only on a BSD. */
export function canReload({ reload, facts }: Situation): boolean {
  return reload === true ? isBsd(facts) : reload !== false;
}

/** What is wrong with writing this file on this host, whatever the change is. */
export function guardHost(situation: Situation): Finding[] {
  return [obstacle(situation), appliance(situation.facts), notBsd(situation), lowSpace(situation)].filter(
    (finding) => finding !== undefined,
  );
}

function signalsInit({ subject, reload }: Situation): boolean {
  return subject === "ttys" && reload === true;
}

function obstacle(situation: Situation): Finding | undefined {
  const { facts, path } = situation;
  const signals = signalsInit(situation) && isBsd(facts);
  const writable = facts.fileWritable && facts.recordWritable;
  if (facts.fileFlags & UNREPLACEABLE) {
    return {
      code: "immutable",
      message: `${path} has a file flag that forbids replacing it (see ls -lo). Clear it with chflags; above securelevel 0 that takes single-user mode.`,
    };
  }
  if (!facts.isRoot && (signals || !writable)) {
    return {
      code: "not-root",
      message: `the login is not root, so it cannot ${writable ? "signal init" : `replace ${path}`}. Set connection.become to ${situation.dialect === "openbsd" ? "doas" : "doas or sudo"}, or log in as root.`,
    };
  }
  if (!writable) {
    return {
      code: "read-only",
      message: `${facts.fileWritable ? "/var/db, where the lock and backups go," : path} is on a read-only file system, or cannot be written. Mount it read-write (mount -uw) for the change.`,
    };
  }
  if (!signals || !facts.jailed) return undefined;
  return {
    code: "jailed",
    message: "this is a jail, which cannot signal init. Set `reload` to false, or to a command that suits the jail.",
  };
}

function appliance(facts: Facts): Finding | undefined {
  const found = APPLIANCES.find(
    ({ name, markers, platform }) =>
      (platform?.test(facts.vendor) ?? facts.vendor.includes(name)) ||
      markers.some((marker) => (facts.paths.get(marker) ?? "missing") !== "missing"),
  );
  return found && { code: "appliance", message: `this is ${found.name}, which ${found.fate}` };
}

function notBsd(situation: Situation): Finding | undefined {
  const { facts } = situation;
  if (!signalsInit(situation) || isBsd(facts)) return undefined;
  return {
    code: "not-bsd",
    message: `the host runs ${facts.system}, so its PID 1 is not signalled. Set \`reload\` to false, or to a command.`,
  };
}

// Root may still have reserved blocks, so only the write itself can say that the disk is full.
function lowSpace({ facts, path }: Situation): Finding | undefined {
  const { file = 1, record = 1 } = facts.freeKilobytes ?? {};
  if (file > 0 && record > 0) return undefined;
  return {
    code: "low-space",
    message: `the file system of ${file > 0 ? "/var/db, where the backups go," : path} is full, so the write may be refused. Free some space.`,
  };
}
