import { throwIfCancelled } from "../../base/card-error.js";
import { CardBytes } from "../../fs/common/card-bytes.js";
import { extentsOfRuns } from "../../fs/common/run-extents.js";
import type { ByteSource } from "../../media/byte-source.js";
import type { FileVerdict } from "../../media/media-kind.js";
import type { Run } from "../../scan/bitmap.js";
import type { AuditContext } from "./context.js";

/** A file's bytes, with no reading ahead. After `maxReads` the file seems to end. */
export function sourceOfRuns(
  { reader: { region }, heap }: AuditContext,
  runs: readonly Run[],
  size: number,
  maxReads: number,
): ByteSource {
  const file = new CardBytes(region, extentsOfRuns(heap, runs, size));
  let reads = 0;
  return {
    bytes: file.bytes,
    async read(offset: number, length: number): Promise<Uint8Array> {
      if (++reads > maxReads) return new Uint8Array(0);
      const bytes = new Uint8Array(Math.max(0, Math.min(length, file.bytes - offset)));
      let at = 0;
      for (const extent of file.locate(offset, length)) {
        await region.readAround(extent.offset, bytes.subarray(at, at + extent.bytes));
        at += extent.bytes;
      }
      return bytes;
    },
  };
}

/** Reads a file, and checks its content. */
export async function validateRuns(
  { reader: { region }, heap, watcher }: AuditContext,
  name: string,
  runs: readonly Run[],
  size: number,
): Promise<FileVerdict> {
  const { validateContent } = await import("../../reassemble/validate-content.js");
  const file = new CardBytes(region, extentsOfRuns(heap, runs, size));
  const read = (offset: number, length: number): Promise<Uint8Array> => {
    throwIfCancelled(watcher.signal);
    watcher.onRead(length);
    return file.read(offset, length);
  };
  return validateContent(name, { bytes: file.bytes, read });
}
