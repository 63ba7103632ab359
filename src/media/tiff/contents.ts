import { hasAscii } from "../../base/bytes.js";
import { bytesIn, type Extent, extentEnd } from "../../base/extents.js";
import type { ByteSource } from "../byte-source.js";
import { type Directory, readDirectories } from "./directories.js";
import { TAG, TIFF_HEADER_BYTES } from "./layout.js";

/** Beyond any camera's raw, so a value that lies further on is a damaged tag's. */
const MAX_FILE_BYTES = 2 ** 31;
const MAX_PIECES = 100_000;
const PANASONIC_HEADER = "IIU";

export interface TiffImage {
  readonly directory: Directory;
  /** Its strips or tiles. */
  readonly pieces: readonly Extent[];
}

/** What the directories of a TIFF-based file point to. */
export interface TiffContents {
  /** The largest first. */
  readonly images: readonly TiffImage[];
  readonly previews: readonly Extent[];
  /** Where an RW2's sensor data starts. It runs to the end of the file, whatever the tags say. */
  readonly openEndedAt: number | null;
  /** The end of the last image or preview, and of the last thing of any kind. */
  readonly dataEnd: number;
  readonly end: number;
  readonly hasLostDirectory: boolean;
  readonly hasEmptyDirectory: boolean;
}

export async function readContents(source: ByteSource): Promise<TiffContents | null> {
  const found = await readDirectories(source);
  if (!found) return null;
  const { directories, lost } = found;
  const isPanasonic = hasAscii(await source.read(0, TIFF_HEADER_BYTES), 0, PANASONIC_HEADER);
  const [sensorAt] = (isPanasonic && (await directories[0]?.numbers(TAG.panasonicRawOffset))) || [];
  const openEndedAt = sensorAt < source.bytes ? sensorAt : null;

  const images: TiffImage[] = [];
  let previews: Extent[] = [];
  let end = TIFF_HEADER_BYTES;
  let dataEnd = 0;
  let count = 0;
  for (const directory of directories) {
    if (count > MAX_PIECES) break;
    const pieces = openEndedAt === null ? (await directory.image()).filter(isPossible) : [];
    const own = (await directory.previews()).filter(isPossible);
    if (pieces.length > 0) images.push({ directory, pieces });
    previews = previews.concat(own);
    count += pieces.length + own.length;
    dataEnd = furthest([...pieces, ...own], dataEnd);
    end = furthest([directory.place, ...directory.tags.values()].filter(isPossible), end);
  }
  return {
    images: images.sort((a, b) => bytesIn(b.pieces) - bytesIn(a.pieces)),
    previews,
    openEndedAt,
    dataEnd,
    end: Math.max(end, dataEnd),
    hasLostDirectory: lost.length > 0,
    hasEmptyDirectory: directories.some(({ tags }) => tags.size === 0),
  };
}

function isPossible(extent: Extent): boolean {
  return extentEnd(extent) <= MAX_FILE_BYTES;
}

function furthest(extents: readonly Extent[], soFar: number): number {
  return extents.reduce((end, extent) => Math.max(end, extentEnd(extent)), soFar);
}
