import { isBlank, KIB, MIB, roundUp } from "../base/bytes.js";
import type { Extent } from "../base/extents.js";
import { bytesIn, subtractExtents } from "../base/extents.js";
import { BLOCK_BYTES, CardBytes } from "../fs/common/card-bytes.js";
import { isSound, type Measure, sourceFrom } from "../media/byte-source.js";
import {
  type FoundFile,
  findFile,
  findIntruder,
  mayStartFile,
  START_ALIGNMENT,
} from "../media/find-file.js";
import type { FolderTree } from "./folder-tree.js";
import type { Judgement } from "./result.js";
import type { Recovered } from "./save-deleted.js";
import { type Saver, withRemark } from "./saver.js";

const SEARCHING = "searching the free space";
const NAME_DIGITS = 10;
const LARGEST_CLUSTER = MIB;
/** From this many files on, their starts show the old cluster size beyond doubt. */
const ENOUGH_STARTS = 12;
/** Kept after the last data of a file of unknown length, in case it ends in zeros. */
const UNBOUNDED_MARGIN = 64 * KIB;
const MAX_HEADER_BYTES = 8 * MIB;
const MAX_NESTING = 4;

const INTRUDED: Judgement = {
  state: "partial",
  reason: "Another file has been written over part of it.",
};

/** What is said of a file that could not be saved whole, by what its structure showed. */
const REMAINS: Record<Measure["verdict"], Judgement> = {
  decoded: INTRUDED,
  complete: INTRUDED,
  garbled: { state: "uncertain", reason: "The picture does not decode to its end." },
  broken: { state: "partial", reason: "Its end is missing." },
  unbounded: {
    state: "uncertain",
    reason: "It does not record its length, so the copy may have other data after its end.",
  },
};

interface Start extends FoundFile {
  /** Among the bytes of the free space. */
  readonly position: number;
  /** On the target. */
  readonly offset: number;
  /** Where it lies, once it has been saved whole. */
  extents: readonly Extent[] | null;
  /** The next file to start, and the end of the last sector before it that is not blank. */
  next: Start | null;
  dataEnd: number;
}

/** Whether what was found is a picture that the file around it lists as its own. */
function isPartOf(outer: Start, position: number, { extension, measure }: FoundFile): boolean {
  const { payload, previews = [] } = outer.measure;
  const isListed = ({ offset, bytes }: Extent): boolean =>
    outer.position + offset === position && measure.bytes <= bytes;
  return extension === "JPG" && [...payload, ...previews].some(isListed);
}

/**
 * Finds files in free space by their structure, in one pass and a second look at the broken ones.
 */
export class Carver {
  private readonly starts: Start[] = [];
  private readonly recoveredAt: ReadonlyMap<number, Recovered>;
  private searchedTo = 0;

  constructor(
    private readonly space: CardBytes,
    recovered: readonly Recovered[],
    private readonly tree: FolderTree,
    private readonly saver: Saver,
  ) {
    this.recoveredAt = new Map(recovered.map((file) => [file.clusters[0].offset, file]));
  }

  async run(): Promise<void> {
    await this.search();
    await this.joinPieces();
    for (const start of this.starts) {
      if (!start.extents) await this.saveRemains(start);
    }
  }

  private async search(): Promise<void> {
    const { space } = this;
    for (let position = 0; position < space.bytes; ) {
      const bytes = await space.read(position, BLOCK_BYTES - (position % BLOCK_BYTES));
      const last = this.starts.at(-1);
      const open = last && !last.extents ? last : null;
      let at = 0;
      for (; at < bytes.length && !mayStartFile(bytes, at); at += START_ALIGNMENT) {
        if (open && !isBlank(bytes.subarray(at, at + START_ALIGNMENT))) {
          open.dataEnd = position + at + START_ALIGNMENT;
        }
      }
      position += at;
      if (at < bytes.length) position = await this.tryStart(position, open);
      await this.searched(position);
    }
  }

  /** Returns where the search goes on. */
  private async tryStart(position: number, open: Start | null): Promise<number> {
    const { space } = this;
    const withinAnother =
      open !== null && open.extension !== "JPG" && position < open.position + open.measure.bytes;
    const found = await findFile(sourceFrom(space, position), withinAnother);
    if (!found || (withinAnother && isPartOf(open, position, found))) {
      if (open) open.dataEnd = position + START_ALIGNMENT;
      return position + START_ALIGNMENT;
    }
    const { measure } = found;
    const [{ offset }] = space.locate(position, 1);
    const dataStart = position + roundUp(measure.payload[0].offset + 1, START_ALIGNMENT);
    const start: Start = {
      ...found,
      position,
      offset,
      extents: null,
      next: null,
      dataEnd: dataStart,
    };
    const previous = this.starts.at(-1);
    if (previous) previous.next = start;
    this.starts.push(start);

    if (isSound(measure) && (await this.saveWhole(start, space, measure))) {
      return position + roundUp(measure.bytes, START_ALIGNMENT);
    }
    // A broken file's headers may lie about where its data is, and later files must not be missed.
    return Math.min(dataStart, position + MAX_HEADER_BYTES);
  }

  /** A file that breaks off where another starts may go on after that one. */
  private async joinPieces(): Promise<void> {
    const tried = new Set<Start>();
    for (let round = 0; round < MAX_NESTING; round++) {
      let waiting = this.starts.filter(
        (start) => !start.extents && start.next?.extents && !tried.has(start),
      );
      for (const start of waiting) tried.add(start);
      for (const clusterBytes of this.possibleClusterSizes()) {
        waiting = waiting.filter(
          (start) => !start.extents && start.measure.verdict !== "unbounded",
        );
        if (waiting.length === 0) break;
        const rest = this.spaceLeft(clusterBytes);
        for (const start of waiting) {
          await this.saver.advance(0, "joining files that are in pieces");
          const position = rest.positionOf(start.offset);
          const found = await findFile(sourceFrom(rest, position), false);
          if (found && isSound(found.measure)) await this.saveWhole(start, rest, found.measure);
        }
      }
    }
  }

  /** The old volume's cluster size divides the distance between any two starts. Largest first. */
  private possibleClusterSizes(): number[] {
    const { starts } = this;
    const sizes: number[] = [];
    for (let size = LARGEST_CLUSTER; size >= START_ALIGNMENT; size /= 2) {
      if (starts.every(({ offset }) => (offset - starts[0].offset) % size === 0)) sizes.push(size);
    }
    return starts.length >= ENOUGH_STARTS ? sizes.slice(0, 1) : sizes;
  }

  private spaceLeft(clusterBytes: number): CardBytes {
    const taken = this.starts.flatMap(({ extents }) =>
      (extents ?? []).map(({ offset, bytes }) => ({ offset, bytes: roundUp(bytes, clusterBytes) })),
    );
    return new CardBytes(this.space.region, subtractExtents(this.space.extents, taken));
  }

  /** False if another file turns out to start inside it. */
  private async saveWhole(start: Start, data: CardBytes, measure: Measure): Promise<boolean> {
    const range = { offset: data.positionOf(start.offset), bytes: measure.bytes };
    const extents = data.locate(range.offset, range.bytes);
    const file = sourceFrom(data, range.offset);
    const vet = async (part: Extent): Promise<boolean> =>
      start.extension === "JPG" ||
      (await findIntruder(file, measure, { ...part, offset: part.offset - range.offset })) === null;
    const judgement: Judgement =
      measure.verdict === "decoded" || extents.length === 1
        ? { state: "intact", reason: "" }
        : { state: "uncertain", reason: "It was joined from pieces, and that cannot be checked." };

    const isSaved =
      this.wasRecovered(start, extents) || (await this.save(start, data, range, judgement, vet));
    if (isSaved) start.extents = extents;
    return isSaved;
  }

  private wasRecovered({ offset }: Start, extents: readonly Extent[]): boolean {
    const recovered = this.recoveredAt.get(offset);
    if (!recovered || recovered.isIntact) return recovered !== undefined;
    const hasSamePieces = extents.every(
      (extent, index) => extent.offset === recovered.clusters[index]?.offset,
    );
    return hasSamePieces && recovered.measuredBytes === bytesIn(extents);
  }

  private async saveRemains(start: Start): Promise<void> {
    if (this.recoveredAt.has(start.offset)) return;
    const { verdict, bytes } = start.measure;
    const range = { offset: start.position, bytes };
    if (verdict === "broken" || verdict === "unbounded") {
      const dataEnd = start.dataEnd + (verdict === "unbounded" ? UNBOUNDED_MARGIN : 0);
      const end = Math.min(dataEnd, start.next?.position ?? this.space.bytes);
      range.bytes = Math.min(bytes, end - start.position);
    }
    await this.save(start, this.space, range, REMAINS[verdict]);
  }

  private async save(
    { offset, extension }: Start,
    data: CardBytes,
    range: Extent,
    judgement: Judgement,
    vet?: (part: Extent) => Promise<boolean>,
  ): Promise<boolean> {
    const { saver } = this;
    const plainName = `${String(offset / START_ALIGNMENT).padStart(NAME_DIGITS, "0")}.${extension}`;
    const name = judgement.state === "partial" ? withRemark(plainName, "partial") : plainName;
    await saver.destination.requireRoom([range.bytes]);
    const folder = await this.tree.folderFor(null);
    let reached = range.offset;
    const copied = await saver.copy({ folder, name, entry: null, data, range, vet }, (bytes) => {
      reached += bytes;
      return this.searched(data === this.space ? reached : 0);
    });
    if (!copied) return false;
    saver.record(
      { kind: "carved", partition: null, path: null, offset, bytes: range.bytes, ...judgement },
      copied,
    );
    return true;
  }

  private async searched(position: number): Promise<void> {
    const gained = Math.max(0, Math.min(position, this.space.bytes) - this.searchedTo);
    this.searchedTo += gained;
    await this.saver.advance(gained, SEARCHING);
  }
}
