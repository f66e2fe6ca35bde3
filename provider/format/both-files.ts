import { type Diagnostic, error, warning } from "./diagnostic";
import { type Dialect, TRAITS } from "./dialects";
import { missingClass } from "./gettytab/diagnostics";
import { ClassTable } from "./gettytab/table";
import { printable, type Raw, toText } from "./text";
import { gettyClassOf } from "./ttys/getty-command";
import { fieldsAsRead, parseLines } from "./ttys/line";

/** The lines of a ttys file that name a class which the gettytab, called `where`, does not have. */
export function unknownClasses(ttys: Raw, gettytab: Raw, dialect: Dialect, where: string): Diagnostic[] {
  const table = new ClassTable(gettytab, dialect);
  return parseLines(ttys, TRAITS[dialect]).flatMap((line) => {
    const fields = fieldsAsRead(line);
    const name = gettyClassOf(fields?.command, dialect);
    const problem = name === undefined ? undefined : missingClass(toText(name), table);
    const report = fields?.status === "off" ? warning : error;
    return problem ? { line: line.number, ...report("unknown-class", `${printable(where)} ${problem}`) } : [];
  });
}
