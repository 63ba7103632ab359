import { BINARY } from "./bulk-claim.generated.js";
import { type FilePlaces, ROW } from "./file-places.js";
import type { LinkTable } from "./link-table.js";
import { instantiate } from "./wasm.js";

/**
 * Marks in a table's `owned` the clusters of each file whose chain fits its size exactly and
 * overlaps nothing marked so far. Every other file goes to `refer`, in its turn.
 */
export type BulkClaim = (files: FilePlaces, refer: (index: number) => void) => void;

interface Loops {
  /** The address of the first row that it could not claim, or `stop`. */
  claimRows(row: number, stop: number): number;
}

/** Null where there is no WebAssembly. */
export function createBulkClaim(table: LinkTable, clusterBytes: number): BulkClaim | null {
  const { kernel, inbox, sealedInboxBytes, used, sequential, owned, ranks, jumps } = table.memory;
  if (!kernel.wasmMemory) return null;
  const { claimRows } = instantiate<Loops>(BINARY, {
    memory: kernel.wasmMemory,
    ...{ used, sequential, owned, ranks, jumps },
    ...ROW,
    clusterBytes,
    tableEnd: table.end,
    rankShift: table.rankShift,
    lowestEnd: table.marks.lowestEnd,
  });
  const bytes = new Uint8Array(kernel.memory);
  return ({ rows }, refer) => {
    for (let done = 0; done < rows.length; done += sealedInboxBytes) {
      const part = rows.subarray(done, done + sealedInboxBytes);
      const stop = inbox + part.length;
      bytes.set(part, inbox);
      for (let row = claimRows(inbox, stop); row < stop; ) {
        refer((done + row - inbox) / ROW.rowBytes);
        row = claimRows(row + ROW.rowBytes, stop);
      }
    }
  };
}
