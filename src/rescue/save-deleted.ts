import { isBlank } from "../base/bytes.js";
import type { Extent } from "../base/extents.js";
import type { CardBytes } from "../fs/common/card-bytes.js";
import type { CheckedVolume } from "../fs/common/checked-volume.js";
import { extentsOfRuns } from "../fs/common/run-extents.js";
import { isSound, type Measure } from "../media/byte-source.js";
import { findIntruder, START_ALIGNMENT } from "../media/find-file.js";
import { JPEG_FAMILY } from "../media/measure.js";
import type { Outcome } from "./claims.js";
import type { DeletedFile } from "./deleted.js";
import { familyOfName, measureAs, proves } from "./evidence.js";
import { cutShortReason, dataOf } from "./file-data.js";
import type { FolderTree } from "./folder-tree.js";
import { NOT_COPIED, type Saver, withRemark } from "./saver.js";

/** A deleted file that has been saved, so that a search of the free space need not. */
export interface Recovered {
  /** Its whole clusters, as offsets on the target. */
  readonly clusters: readonly Extent[];
  /** What its own structure gave as its length. */
  readonly measuredBytes: number | null;
  readonly isIntact: boolean;
  /** Every byte of it decodes, so nothing else can lie among them. */
  readonly isProven: boolean;
}

type Judgement = Pick<Outcome, "state" | "reason">;

const INTRUDED: Judgement = {
  state: "uncertain",
  reason: "Another file starts in the middle of it: it was in pieces, or is partly written over.",
};

export async function saveDeletedFile(
  volume: CheckedVolume,
  file: DeletedFile,
  tree: FolderTree,
  saver: Saver,
): Promise<Recovered | null> {
  const { entry, place, path } = file;
  const source = dataOf(volume, file.runs, entry.size, entry);
  const { data, offset } = source;
  const known = {
    kind: "deleted",
    partition: volume.summary.partition,
    path,
    offset,
    bytes: entry.size,
  } as const;
  await saver.advance(0, path);
  if (entry.isFolder && file.state === "intact") {
    await tree.folderFor(place);
    return null;
  }

  const measure = data.bytes > 0 ? await measureAs(entry.name, data) : null;
  let judgement: Judgement =
    source.missingBytes > 0
      ? { state: "uncertain", reason: cutShortReason(source) }
      : await judge(file, data, measure);
  if (data.bytes === 0 && judgement.state !== "intact") {
    saver.record({ ...known, ...judgement }, NOT_COPIED);
    return null;
  }

  const vet = async (part: Extent): Promise<boolean> => {
    const isInDoubt = measure?.verdict === "complete" && judgement.state === "intact";
    if (isInDoubt && (await findIntruder(data, measure, part)) !== null) judgement = INTRUDED;
    return true;
  };
  const name =
    judgement.state === "overwritten" ? withRemark(entry.name, "overwritten") : entry.name;
  const folder = await tree.folderFor(place.parent);
  const copy = { ...source, folder, name, entry, range: { offset: 0, bytes: data.bytes }, vet };
  const copied = (await saver.copy(copy, (bytes) => saver.advance(bytes, path))) ?? NOT_COPIED;
  saver.record({ ...known, ...judgement }, copied);
  if (copied.savedAs === null || data.bytes === 0) return null;

  const onTarget = (extent: Extent): Extent => ({
    ...extent,
    offset: volume.region.offset + extent.offset,
  });
  return {
    clusters: extentsOfRuns(volume.heap, file.runs, Infinity).map(onTarget),
    measuredBytes: measure?.bytes ?? null,
    isIntact: judgement.state === "intact",
    isProven: measure !== null && proves(measure, entry.size),
  };
}

/**
 * The tables cannot show a file that was written over this one and has left no entry. Its data can.
 */
async function judge(
  file: DeletedFile,
  data: CardBytes,
  measure: Measure | null,
): Promise<Judgement> {
  const { state, reason, entry } = file;
  if (!measure || state === "overwritten") return { state, reason };
  if (proves(measure, entry.size)) return { state: "intact", reason: "" };
  if (measure.verdict === "broken" && familyOfName(entry.name) === JPEG_FAMILY) {
    return { state: "overwritten", reason: "Other data lies where part of the picture should be." };
  }
  if (measure.verdict === "broken") {
    return { state: "uncertain", reason: "Its structure is not complete, so it may not open." };
  }
  if (measure.verdict === "garbled") {
    return { state: "uncertain", reason: "The picture does not decode to its end." };
  }
  const spare = entry.size - measure.bytes;
  const ending = await data.read(Math.max(0, entry.size - START_ALIGNMENT), START_ALIGNMENT);
  if (isSound(measure) && spare > START_ALIGNMENT && !isBlank(ending)) {
    return {
      state: "uncertain",
      reason: "It is whole, but shorter than its entry says: it may be a later file.",
    };
  }
  return { state, reason };
}
