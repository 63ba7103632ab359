import { hasAscii, KIB } from "../../base/bytes.js";
import type { Extent } from "../../base/extents.js";
import type { ByteSource, Measure } from "../byte-source.js";
import {
  decodeNumbers,
  decodeTags,
  MAX_TAGS,
  NEXT_DIRECTORY_BYTES,
  TAG,
  TAG_BYTES,
  TAG_COUNT_BYTES,
  type Tag,
  TIFF_HEADER_BYTES,
  type TiffLayout,
  tiffLayoutOf,
} from "./layout.js";

const MAX_DIRECTORIES = 256;
const MAX_LIST_BYTES = 256 * KIB;
/** Beyond any camera's raw, so a value that lies further on is a damaged tag's. */
const MAX_FILE_BYTES = 2 ** 31;
const MAX_SENSOR_BYTES = 400_000_000;
const POINTER_TAGS = [
  TAG.subDirectories,
  TAG.exifDirectory,
  TAG.gpsDirectory,
  TAG.interopDirectory,
];
const IMAGE_TAGS = [
  [TAG.stripOffsets, TAG.stripBytes],
  [TAG.tileOffsets, TAG.tileBytes],
];

/** A TIFF-based file ends with the last thing that any of its directories points to. */
export async function measureTiff(source: ByteSource): Promise<Measure | null> {
  const header = await source.read(0, TIFF_HEADER_BYTES);
  const layout = tiffLayoutOf(header);
  if (!layout) return null;
  const isPanasonic = hasAscii(header, 0, "IIU");
  const walk = new TiffWalk(source, layout);
  const first = await walk.visitAll(layout.firstDirectory.get(header));

  // An RW2's sensor data runs to the end of the file, whatever its strip tags say.
  const [sensorData] = isPanasonic ? await walk.numbersIn(first?.get(TAG.panasonicRawOffset)) : [];
  if (sensorData < source.bytes) {
    const bytes = Math.min(source.bytes - sensorData, MAX_SENSOR_BYTES);
    const payload = [{ offset: sensorData, bytes }];
    return { verdict: "unbounded", bytes: sensorData + bytes, payload };
  }
  // Exif blocks and maker notes start as a TIFF does, but hold no image.
  if (walk.images.length === 0) return null;
  return {
    verdict: walk.end > source.bytes || walk.lostDirectory ? "broken" : "complete",
    bytes: Math.min(walk.end, source.bytes),
    payload: walk.images.sort((a, b) => a.offset - b.offset),
    previews: walk.previews,
  };
}

class TiffWalk {
  end: number = TIFF_HEADER_BYTES;
  lostDirectory = false;
  readonly images: Extent[] = [];
  readonly previews: Extent[] = [];
  /** A set's iterator also visits what is added on the way, and each offset only once. */
  private readonly directories = new Set<number>();

  constructor(
    private readonly source: ByteSource,
    private readonly layout: TiffLayout,
  ) {}

  /** Returns the tags of the first directory. */
  async visitAll(firstOffset: number): Promise<Map<number, Tag> | null> {
    let first: Map<number, Tag> | null = null;
    this.directories.add(firstOffset);
    for (const offset of this.directories) {
      const tags = await this.visit(offset);
      first ??= tags;
    }
    return first;
  }

  async numbersIn(tag: Tag | undefined): Promise<number[]> {
    if (!tag) return [];
    const values = await this.source.read(tag.offset, Math.min(tag.bytes, MAX_LIST_BYTES));
    return decodeNumbers(this.layout, tag, values);
  }

  private async visit(offset: number): Promise<Map<number, Tag> | null> {
    const { source, layout } = this;
    const count = layout.short.get(await source.read(offset, TAG_COUNT_BYTES));
    if (!(count <= MAX_TAGS)) {
      this.lostDirectory = true;
      return null;
    }
    const tableAt = offset + TAG_COUNT_BYTES;
    const tableBytes = count * TAG_BYTES;
    const table = await source.read(tableAt, tableBytes + NEXT_DIRECTORY_BYTES);
    const tags = decodeTags(layout, table.subarray(0, tableBytes), tableAt);
    this.include({ offset: tableAt, bytes: tableBytes + NEXT_DIRECTORY_BYTES });
    for (const tag of tags.values()) this.include(tag);

    for (const preview of await this.extentsIn(tags, TAG.jpegOffset, TAG.jpegBytes)) {
      if (this.include(preview)) this.previews.push(preview);
    }
    for (const [offsets, lengths] of IMAGE_TAGS) {
      for (const image of await this.extentsIn(tags, offsets, lengths)) {
        if (this.include(image)) this.images.push(image);
      }
    }
    for (const id of POINTER_TAGS) {
      for (const child of await this.numbersIn(tags.get(id))) this.queue(child);
    }
    this.queue(layout.long.get(table, tableBytes));
    return tags;
  }

  private async extentsIn(
    tags: ReadonlyMap<number, Tag>,
    offsetsId: number,
    lengthsId: number,
  ): Promise<Extent[]> {
    const offsets = await this.numbersIn(tags.get(offsetsId));
    const lengths = await this.numbersIn(tags.get(lengthsId));
    return offsets.map((offset, index) => ({ offset, bytes: lengths[index] ?? 0 }));
  }

  private queue(offset: number): void {
    const hasRoom = this.directories.size < MAX_DIRECTORIES;
    if (offset >= TIFF_HEADER_BYTES && hasRoom) this.directories.add(offset);
  }

  private include({ offset, bytes }: Extent): boolean {
    if (bytes === 0 || offset + bytes > MAX_FILE_BYTES) return false;
    this.end = Math.max(this.end, offset + bytes);
    return true;
  }
}
