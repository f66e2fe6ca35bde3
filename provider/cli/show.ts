import { existsSync } from "node:fs";
import { TtysError } from "../format/errors";
import { type GettytabClass, GettytabDocument } from "../format/gettytab/document";
import type { Entry } from "../format/ttys/getttyent";
import { givenDialect, parseArguments, usage } from "./arguments";
import { describeDiagnostic, openDocument, readSource } from "./documents";
import { EXIT, printJson } from "./output";
import { printTable } from "./table";

export function run(args: string[]): number {
  const { values, positionals } = parseArguments("show", args, {
    dialect: { type: "string" },
    json: { type: "boolean" },
  });
  const [file] = positionals;
  if (file === undefined || positionals.length > 1) throw usage("show", "show takes one file.");
  if (file !== "-" && !file.includes("/") && !existsSync(file)) {
    const remedy = `If that is a host: \`bsd-ttys status ${file}\` shows its ways in, and \`bsd-ttys import ${file}\` its lines.`;
    throw new TtysError("file", `cannot read ${file}: no such file or folder. show reads local files. ${remedy}`);
  }
  const dialect = givenDialect(values.dialect);
  const source = readSource(file);
  const document = openDocument(source, dialect);
  const { diagnostics } = document;
  const isGettytab = document instanceof GettytabDocument;
  if (values.json) {
    printJson(isGettytab ? { classes: document.classes, diagnostics } : { entries: document.entries, diagnostics });
    return EXIT.clean;
  }
  if (isGettytab) printTable(["NAMES", "CAPABILITIES"], document.classes.map(classCells));
  else printTable(["NAME", "COMMAND", "TYPE", "FLAGS", "COMMENT"], document.entries.map(cellsOf));
  for (const diagnostic of diagnostics) console.error(describeDiagnostic(source.file, diagnostic));
  return EXIT.clean;
}

function classCells({ names, capabilities }: GettytabClass): string[] {
  const spelt = Object.entries(capabilities).map(([name, value]) => {
    if (typeof value === "boolean") return value ? name : `${name}@`;
    if (typeof value === "number") return `${name}#${value}`;
    return `${name}=${/^[\w./-]+$/.test(value) ? value : JSON.stringify(value)}`;
  });
  return [names.join("|"), spelt.join(" ")];
}

function cellsOf(entry: Entry): string[] {
  const status = entry.flags.some((flag) => flag.startsWith("on")) ? [] : ["off"];
  const settings = (["window", "class", "group"] as const)
    .filter((name) => entry[name] && !(name === "group" && entry.group === "none"))
    .map((name) => `${name}=${JSON.stringify(entry[name])}`);
  const field = (value: string | null): string => (value === "" ? '""' : (value ?? "-"));
  return [
    entry.name,
    field(entry.command),
    field(entry.type),
    [...status, ...entry.flags, ...settings].join(" "),
    entry.comment ?? "",
  ];
}
