import type { Entry } from "../format/getttyent";
import { printable } from "../format/text";
import { localDialect, parseArguments, usage } from "./arguments";
import { EXIT, paint, print, printJson } from "./output";
import { describeDiagnostic, openTtys } from "./ttys-file";

const HEADINGS = ["NAME", "COMMAND", "TYPE", "FLAGS", "COMMENT"];
/** One long command should not push every other row off the screen. */
const WIDEST_COLUMN = 48;

export function run(args: string[]): number {
  const { values, positionals } = parseArguments("show", args, {
    dialect: { type: "string" },
    json: { type: "boolean" },
  });
  const [file] = positionals;
  if (file === undefined || positionals.length > 1) throw usage("show", "show takes one file.");
  const { entries, diagnostics } = openTtys(file, localDialect(values.dialect));
  if (values.json) {
    printJson({ entries, diagnostics });
    return EXIT.clean;
  }

  const rows = [HEADINGS, ...entries.map(cellsOf)];
  const widths = HEADINGS.map((_, column) => rows.reduce((most, row) => Math.max(most, row[column]?.length ?? 0), 0));
  const [heading = "", ...body] = rows.map((row) =>
    row
      .map((cell, column) => cell.padEnd(Math.min(widths[column] ?? 0, WIDEST_COLUMN)))
      .join("  ")
      .trimEnd(),
  );
  print([paint("bold", heading), ...body].join("\n"));
  for (const diagnostic of diagnostics) console.error(describeDiagnostic(file, diagnostic));
  return EXIT.clean;
}

function cellsOf(entry: Entry): string[] {
  const status = entry.flags.some((flag) => flag.startsWith("on")) ? [] : ["off"];
  const settings = (["window", "class", "group"] as const)
    .filter((name) => entry[name] && !(name === "group" && entry.group === "none"))
    .map((name) => `${name}=${JSON.stringify(entry[name])}`);
  const field = (value: string | null): string => (value === "" ? '""' : (value ?? "-"));
  const cells = [
    entry.name,
    field(entry.command),
    field(entry.type),
    [...status, ...entry.flags, ...settings].join(" "),
    entry.comment ?? "",
  ];
  return cells.map((cell) => printable(cell).replaceAll("\t", " "));
}
