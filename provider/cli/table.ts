import { printable } from "../format/text";
import { paint, print } from "./output";

/** One long command should not push every other row off the screen. */
const WIDEST_COLUMN = 48;

/** The heading, and then a line for each row. */
export function tableOf(headings: readonly string[], cells: readonly string[][]): string[] {
  const rows = [headings, ...cells.map((row) => row.map((cell) => printable(cell).replaceAll("\t", " ")))];
  const widths = headings.map((_, column) => rows.reduce((most, row) => Math.max(most, row[column]?.length ?? 0), 0));
  return rows.map((row) =>
    row
      .map((cell, column) => cell.padEnd(Math.min(widths[column] ?? 0, WIDEST_COLUMN)))
      .join("  ")
      .trimEnd(),
  );
}

export function printTable(headings: readonly string[], cells: readonly string[][]): void {
  const [heading = "", ...body] = tableOf(headings, cells);
  print([paint("bold", heading), ...body].join("\n"));
}
