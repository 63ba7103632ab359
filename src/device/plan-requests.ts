import { roundDown, roundUp } from "../base/bytes.js";
import { type Extent, extentEnd } from "../base/extents.js";
import { type BlockDevice, deviceBytes } from "./block-device.js";
import { GAP_WORTH_READING, REQUEST_BYTES } from "./read-with-gaps.js";

/** What has been read is saved even after Ctrl-C, and each file takes a moment. */
const MAX_PARTS = 16;
/**
 * A bad spot can make a card vanish, and with it the sound files earlier in that request. They are
 * never more than one part in this many of what has been read before.
 */
const READ_PER_BYTE_AT_RISK = 16;

export interface WantedFile {
  /** On the device, in the order in which they will be read. */
  readonly extents: readonly Extent[];
  /** A request runs on over the unused end of a cluster, but never over a cluster of another's. */
  readonly clusterBytes: number;
}

/** Whole sectors. */
export interface Request extends Extent {
  /** What is yet to be read of it, in order. */
  readonly wanted: Extent[];
}

/** Cuts long files into requests, and joins neighbours into one. */
export function* planRequests(
  device: BlockDevice,
  files: Iterable<WantedFile>,
): Generator<Request> {
  const { sectorSize } = device;
  let wanted: Extent[] = [];
  let [start, end] = [0, 0];
  let bytesBefore = 0;

  const mayJoin = (at: number, clusterBytes: number): boolean => {
    const gap = at - end;
    const isNeighbour = gap >= 0 && gap < Math.min(clusterBytes, GAP_WORTH_READING);
    const mayRisk = Math.min(REQUEST_BYTES, bytesBefore / READ_PER_BYTE_AT_RISK);
    return isNeighbour && at - start < mayRisk && wanted.length < MAX_PARTS;
  };
  const finishRequest = (): Request => {
    const request = { offset: start, bytes: roundUp(end, sectorSize) - start, wanted };
    bytesBefore += request.bytes;
    wanted = [];
    return request;
  };

  for (const { extents, clusterBytes } of files) {
    for (const extent of extents) {
      const stop = Math.min(extentEnd(extent), deviceBytes(device));
      for (let at = extent.offset; at < stop; at = end) {
        if (wanted.length > 0 && !mayJoin(at, clusterBytes)) yield finishRequest();
        if (wanted.length === 0) start = roundDown(at, sectorSize);
        end = Math.min(stop, start + REQUEST_BYTES);
        wanted.push({ offset: at, bytes: end - at });
      }
    }
  }
  if (wanted.length > 0) yield finishRequest();
}
