export type Row = readonly (string | number)[];

/** Prints a table that reads well in a terminal and can be pasted into the docs. */
export function printTable(title: string, header: Row, rows: readonly Row[]): void {
  const cells = [header, ...rows].map((row) => row.map((cell) => cell.toLocaleString("en-US")));
  const widths = header.map((_, column) => Math.max(...cells.map((row) => row[column].length)));
  const rule = widths.map((width) => "-".repeat(width));
  const lines = [cells[0], rule, ...cells.slice(1)].map(
    (row) => `| ${row.map((cell, column) => cell.padEnd(widths[column])).join(" | ")} |`,
  );
  console.log(`\n### ${title}\n\n${lines.join("\n")}`);
}
