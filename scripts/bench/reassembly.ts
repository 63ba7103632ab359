import { outcomes } from "../../test/reassemble/layout.js";
import { photosInTurns } from "../../test/reassemble/many-photos.js";
import { printTable, type Row } from "../markdown-table.js";
import { median, milliseconds, ratio } from "./measure.js";

const COUNTS = [2000, 20_000];

/** Photos written two at a time in turns and then deleted, on a card in memory. */
export async function benchReassembly(runs: number): Promise<void> {
  const rows: Row[] = [];
  let smallest: number | undefined;
  for (const count of COUNTS) {
    const layout = photosInTurns(count);
    const times: number[] = [];
    let right = 0;
    for (let run = 0; run < runs; run++) {
      const start = performance.now();
      const results = await layout.undelete();
      times.push(performance.now() - start);
      right = outcomes(layout.files, results).filter((it) => !it.includes("wrong")).length;
    }
    const time = median(times);
    smallest ??= time;
    const timesRead = layout.counted.io.bytesRead / runs / (layout.next * layout.clusterBytes);
    const counts = [count, right].map((figure) => figure.toLocaleString("en-US"));
    rows.push([...counts, ratio(timesRead), milliseconds(time), ratio(time / smallest)]);
  }
  printTable(
    "Photos written in turns",
    ["photos", "identical", "data read", "time", "growth"],
    rows,
  );
}
