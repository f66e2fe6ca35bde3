/** Whose rules a file is read by. A host knows its own, but an image or a jail on it may be of any system. */
import { dirname } from "node:path/posix";
import { pathOf, rootOf, type Target } from "../declaration/target";
import { DIALECTS, type Dialect, dialectOf, TRAITS } from "../format/dialects";
import { TtysError } from "../format/errors";
import { printable, type Raw } from "../format/text";
import { type Detection, dialectShownBy } from "../format/ttys/detect";
import type { Situation } from "../plan/situation";
import type { Facts } from "../system/system";

/** The kernel and the run-time linker. A tree with those of two systems, as for emulation, shows nothing. */
const OWN_FILES: Readonly<Record<string, Dialect>> = {
  "/bin/freebsd-version": "freebsd",
  "/libexec/ld-elf.so.1": "freebsd",
  "/libexec/ld-elf.so.2": "dragonfly",
  "/netbsd": "netbsd",
  "/libexec/ld.elf_so": "netbsd",
  "/bsd": "openbsd",
  "/usr/libexec/ld.so": "openbsd",
};

export function treeMarkers(target: Target): string[] {
  return target.dialect === undefined && rootOf(target) !== "/" ? Object.keys(OWN_FILES) : [];
}

function shownByTree({ paths, gettytab = "" }: Facts): Detection | undefined {
  const found = Object.entries(OWN_FILES).filter(([path]) => (paths.get(path) ?? "missing") !== "missing");
  const [[path, dialect] = []] = found;
  if (dialect && found.every(([, other]) => other === dialect)) return { dialect, evidence: `its tree has ${path}` };
  const shown = dialectShownBy(gettytab);
  // DragonFly's gettytab still has FreeBSD's ident.
  return shown && shown.dialect !== "freebsd"
    ? { ...shown, evidence: shown.evidence.replace(/^it/, "the gettytab of its tree") }
    : undefined;
}

/** `onlyGivesBack`: a resource that is being deleted cannot be given a `dialect`, and its originals need none. */
export function chooseDialect(
  target: Target,
  ttys: Raw,
  facts: Facts,
  onlyGivesBack: boolean,
): Pick<Situation, "dialect" | "dialectNote"> {
  if (target.dialect) return { dialect: target.dialect };
  const own = dialectOf(facts.system, facts.release);
  const isTree = rootOf(target) !== "/";
  const byFile = isTree || dirname(pathOf(target)) !== "/etc" ? dialectShownBy(ttys) : undefined;
  const byTree = isTree ? shownByTree(facts) : undefined;
  if (byFile && byTree && byFile.dialect !== byTree.dialect && !onlyGivesBack) {
    const [file, tree] = [byFile, byTree].map(
      ({ dialect, evidence }) => `${TRAITS[dialect].title}'s, because ${evidence}`,
    );
    throw new TtysError(
      "unknown-system",
      `the ttys file under ${printable(rootOf(target))} seems to be ${file}, but also ${tree}. Set \`dialect\` to the system that will read it.`,
    );
  }
  const shown = byFile ?? byTree;
  if (shown && !own?.startsWith(shown.dialect)) {
    const dialectNote = `read as ${TRAITS[shown.dialect].title}, because ${shown.evidence}. \`dialect\` overrides this.`;
    return { dialect: shown.dialect, dialectNote };
  }
  if (own) return { dialect: own };
  throw new TtysError(
    "unknown-system",
    `the host runs ${printable(facts.system)}, which is not a BSD. If the file is a BSD's, set \`dialect\` to one of ${DIALECTS.join(", ")}.`,
  );
}
