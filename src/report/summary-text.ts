import type { Report } from "../app/report.js";
import { countOf } from "../base/wording.js";
import { clipStart, type Line, table, toned, widthLeftBy } from "./lines.js";
import { shortVerdict } from "./verdict.js";
import { nameVolumes } from "./volume-text.js";

const NARROWEST_TARGET = 12;

/** The table that ends an audit of many targets. A long path keeps its end. */
export function summarise(reports: readonly Report[], width: number): Line[] {
  const [first, ...others] = ["TARGET", "CARD", "VERDICT"].map((text) => toned("dim", text));
  const cells = reports.map((report) => [nameVolumes(report), shortVerdict(report)]);
  const room = Math.max(NARROWEST_TARGET, widthLeftBy([others, ...cells], width));
  const tally = (["clean", "damaged", "error"] as const).flatMap((status) => {
    const count = reports.filter((report) => report.status === status).length;
    return count > 0 ? [`${count} ${status === "error" ? "could not be checked" : status}`] : [];
  });
  return [
    ...table([
      [first, ...others],
      ...reports.map(({ target }, index) => [clipStart(target, room), ...cells[index]]),
    ]),
    [toned("strong", `${countOf(reports.length, "target")}: ${tally.join(", ")}.`)],
  ];
}
